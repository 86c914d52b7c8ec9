#include <assert.h>

static int trace;

static int note(int digit) {
    trace = trace * 10 + digit;
    return digit;
}

static void leave(int *digit) { note(*digit); }

static int falls_through(int x) {
    int sum = 0;
    switch (x) {
    case 1: sum += 1;
    default: sum += 10;
    case 2: sum += 100; break;
    case 5 ... 7: return -1;
    }
    return sum;
}

static int duff(int count) {
    int steps = 0, rounds = (count + 2) / 3;
    switch (count % 3) {
    case 0: do { steps++;
    case 2:      steps++;
    case 1:      steps++;
            } while (--rounds > 0);
    }
    return steps;
}

int main(void) {
    assert(falls_through(1) == 111 && falls_through(2) == 100 && falls_through(9) == 110);
    assert(falls_through(6) == -1 && duff(7) == 7 && duff(6) == 6);

    int i = 3;
    goto inside;
    for (i = 0; i < 6; i++) {
        switch (i) { case 4: continue; case 5: break; }
    inside:
        note(i);
    }
    assert(trace == 35);

    trace = 0;
    i = (note(0) && note(1)) + ({ int two = 2; two * two; });
    i += note(2) || note(3);
    i += note(4) ?: note(5);
    assert(trace == 24 && i == 9);

    trace = 0;
    do {
        __attribute__((cleanup(leave))) int first = 1, second = 2;
        if (i) goto out;
        note(9);
    } while (0);
out:
    assert(trace == 21);
}
