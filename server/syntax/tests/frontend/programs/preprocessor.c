#include <assert.h>
#include <string.h>

#define STRING(x) #x
#define EXPANDED(...) ALL(__VA_ARGS__)
#define ALL(...) #__VA_ARGS__
#define PASTE(a, b) a##b
#define SAME(a, b) (strcmp(a, b) == 0)
#define SELF (SELF + 1)
#define f(a) a*g
#define g(a) f(a)
#define GNU(first, rest...) h(first, ##rest)
#define OPTIONAL(first, ...) h(first __VA_OPT__(,) __VA_ARGS__)
#define TEN 1\
0

#if -1 < 0u || defined(MISSING) || MISSING || (0 && 1 / 0)
#error the wrong group
#elif defined TEN && TEN == 012 && 'a' == 97
#define GROUP 2
#else
#define GROUP 3
#endif

#pragma push_macro("TEN")
#undef TEN
#pragma pop_macro("TEN")

int main(void) {
    assert(GROUP == 2 && TEN == 10);
    assert(SAME(STRING( a  +  "b\n" ), "a + \"b\\n\""));
    assert(SAME(STRING(TEN), "TEN") && SAME(EXPANDED(TEN), "10"));
    assert(PASTE(T, EN) == 10 && PASTE(, 1) == 1 && PASTE(0x, 1f) == 31);
    assert(SAME(EXPANDED(SELF), "(SELF + 1)"));
    assert(SAME(EXPANDED(f(2)(9)), "2*9*g"));
    assert(SAME(EXPANDED(GNU(1)), "h(1)") && SAME(EXPANDED(OPTIONAL(1, 2)), "h(1 , 2)"));
    int first = __COUNTER__, second = __COUNTER__;
    assert(second == first + 1);
#line 500
    assert(__LINE__ == 500);
}
