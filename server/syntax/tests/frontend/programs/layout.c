#include <assert.h>
#include <stddef.h>

struct padded { char c; long l; short s; };
struct __attribute__((packed)) packed { char c; int i; };
#pragma pack(push, 2)
struct by_two { char c; long l; };
#pragma pack(pop)
struct aligned { char c; _Alignas(16) int i; };
struct bits { unsigned a : 3; int b : 5; int : 0; unsigned c : 1; };
struct flexible { short n; long items[]; };
struct nested { int tag; union { unsigned whole; struct { unsigned char low, high; }; }; };
enum wide { BIG = 1L << 40 };

int sparse[] = {[4] = 1, 2, [1 ... 2] = 7};
struct padded flat[2] = {1, 2, 3, 4};

int main(void) {
    assert(sizeof(struct padded) == 24 && offsetof(struct padded, s) == 16);
    assert(sizeof(struct packed) == 5 && sizeof(struct by_two) == 10);
    assert(sizeof(struct aligned) == 32 && _Alignof(struct aligned) == 16);
    assert(sizeof(struct bits) == 8 && sizeof(struct flexible) == 8 && sizeof(enum wide) == 8);
    assert(sizeof(int (*[3])[5]) == 24 && sizeof "abc" == 4 && sizeof L"a" == 8);
    assert(sizeof sparse == 6 * sizeof(int) && sparse[2] == 7 && sparse[3] == 0 && sparse[5] == 2);
    assert(flat[0].s == 3 && flat[1].c == 4 && flat[1].l == 0);

    struct bits bits = {9, 17};
    assert(bits.a == 1 && bits.b == -15 && bits.a - 2 < 0);
    struct nested nested = {.whole = 0x1234}, copy = nested;
    nested.low = 0;
    assert(nested.whole == 0x1200 && copy.low == 0x34 && copy.high == 0x12);

    int n = 3, grid[n][n + 1];
    n = 0;
    grid[2][1] = 5;
    assert(sizeof grid == 48 && *(grid[2] + 1) == 5 && grid[2] - grid[0] == 8);
}
