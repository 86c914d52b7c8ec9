/* Text whose meaning depends on typedefs and macros, or that needs more than C's grammar. */
#include <assert.h>

#define EACH(i, n) for (int i = 0; i < n; i++)

typedef unsigned char T;

static int twice(int x) { return 2 * x; }
static char *old_style(s, n) char *s; int n; { return s + n; }
static implicit(x) { return x + 1; }
static int after __attribute__((unused)) = 4;

int main(void) {
    int x = 1, b = 300, *p = &b, a = 2;
    assert((T)-x == 255 && (a)-x == 1);
    assert((T)*p == 44 && (a)*b == 600 && (T)(b) == 44 && (twice)(x) == 2);
    typedef int *P;
    assert((P)&b == p && ((a)&b) == 0 && ((a) && b > 0));
    assert(sizeof(T) == 1 && sizeof(a) == 4 && sizeof(int)-1 == 3 && -1u > 0);

    T (*fp)(int);
    a*b;
    { T*b; assert(sizeof b == 8 && sizeof *b == 1 && sizeof fp(0) == 1); }
    { int T = 3; assert((T)-x == 2); }

    int negated = -x++, inverted = !x--;
    assert(negated == -1 && inverted == 0 && x == 1);
    EACH(i, 4) { x += i; }
    assert(x == 7 && *old_style("abc", 1) == 'b' && implicit(after) == 5);

    typeof(*p) sum = 1
#if 1
        + 2
#else
        + 4
#endif
        ;
    _Atomic(int) atomic = sum;
    assert(atomic == 3);
}
