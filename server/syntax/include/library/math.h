#pragma once
#define HUGE_VAL (__builtin_huge_val())
#define HUGE_VALF (__builtin_huge_valf())
#define INFINITY (__builtin_inff())
#define NAN (__builtin_nanf(""))
#define M_E 2.7182818284590452354
#define M_PI 3.14159265358979323846
#define isnan(x) __builtin_isnan(x)
#define isinf(x) __builtin_isinf_sign(x)
#define isfinite(x) __builtin_isfinite(x)
#define signbit(x) __builtin_signbit(x)

#define __UNARY(name) double name(double); float name##f(float); long double name##l(long double);
#define __BINARY(name) \
    double name(double, double); float name##f(float, float); \
    long double name##l(long double, long double);
__UNARY(acos) __UNARY(asin) __UNARY(atan) __UNARY(cos) __UNARY(sin) __UNARY(tan)
__UNARY(cosh) __UNARY(sinh) __UNARY(tanh) __UNARY(exp) __UNARY(exp2) __UNARY(expm1)
__UNARY(log) __UNARY(log2) __UNARY(log10) __UNARY(log1p) __UNARY(sqrt) __UNARY(cbrt)
__UNARY(fabs) __UNARY(ceil) __UNARY(floor) __UNARY(round) __UNARY(trunc) __UNARY(rint)
__BINARY(atan2) __BINARY(pow) __BINARY(fmod) __BINARY(hypot)
__BINARY(fmin) __BINARY(fmax) __BINARY(copysign)
#undef __UNARY
#undef __BINARY

double frexp(double, int *);
double ldexp(double, int);
float ldexpf(float, int);
double modf(double, double *);
long lround(double);
