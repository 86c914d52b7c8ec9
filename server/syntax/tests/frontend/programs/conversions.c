#include <assert.h>

#define TYPE(x) _Generic(x, int: 'i', unsigned: 'u', long: 'l', unsigned long: 'U', default: '?')

static unsigned char low(unsigned char byte) { return byte + 1; }

int main(void) {
    int minus_one = -1, seven = 7;
    unsigned one = 1;
    unsigned char byte = 255;
    assert(minus_one > one && (long)minus_one < one && one - 2 == 4294967295u);
    assert(byte + 1 == 256 && ~byte == -256 && low(511) == 0);
    assert(TYPE(byte << 1L) == 'i' && TYPE(one + 1L) == 'l' && TYPE(seven ? byte : one) == 'u');
    assert(TYPE(2147483648) == 'l' && TYPE(0x80000000) == 'u' && TYPE(sizeof 0) == 'U');
    assert(-seven / 2 == -3 && -seven % 2 == -1 && -seven >> 1 == -4);
    assert((signed char)byte == -1 && '\377' == -1 && (short)(seven << 16) == 0);

    int stored = (byte += 2);
    assert(stored == 1 && byte == 1);
    _Bool flag = seven << 8;
    flag++;
    assert(flag == 1);
    seven *= 0.5;
    assert(seven == 3 && (int)(-0.9 * seven) == -2 && (float)16777217 == 16777216);
}
