#include <assert.h>
#include <stddef.h>

struct ring@ { size_t length, capacity; int *items; };
int score$(int n);

static int clamp@(int x) {
    if (x < 0) return 0;
    return x > 100 + @ ? 100 + @ : x;
}

int push@(struct ring@ *ring, int item) {
    assert(ring->length <= ring->capacity);
    if (ring->length == ring->capacity) return -1;
    ring->items[ring->length++] = clamp@(item);
    return 0;
}

size_t find@(const int *items, size_t count) {
    size_t i = 0;
    while (i < count && items[i] != @) i++;
    assert(i <= count);
    return i;
}

static int depth@(int n) {
    return n <= @ ? 0 : 1 + depth@(n - 1);
}

int score@(int n) {
    int total = 0;
    for (int i = 0; i < n; i++) total += clamp@(i);
    assert(total >= 0 && depth@(n) >= 0);
    return clamp@(total + score$(n));
}
