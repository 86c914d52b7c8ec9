#include <assert.h>

// Hover on `sum` for its summary. The loop's invariants appear beside it.
int sum(int n) {
    int s = 0;
    for (int i = 1; i <= n; i++)
        s += i;
    assert(s >= 0);
    // This one fails. Hover for the input, then change 10 to -1.
    assert(s != 10);
    return s;
}

// This assert is true, but unknown. Put the cursor on it to see why.
int half(int n) {
    if (n < 0)
        return 0;
    int h = n * 0.5;
    assert(h <= n);
    return h;
}
