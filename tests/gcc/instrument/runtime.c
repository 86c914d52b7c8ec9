// Precedes a batch of instrumented programs. Each line of input names a driver and gives its
// inputs; each run has a process of its own, and writes one line for each thing that it sees.

#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern void (*const drivers[])(void);

static int inputs[INPUTS_PER_RUN], inputs_taken, events_seen;
static long facts_tested[MOST_FACTS + 1], facts_without_value;
static sigjmp_buf no_value;
static volatile int inside_fact;

static void finish(const char *ending) {
    for (int fact = 0; fact < MOST_FACTS; fact++)
        if (facts_tested[fact]) printf("T %d %ld\n", fact, facts_tested[fact]);
    printf("V %ld\n. %s\n", facts_without_value, ending);
    fflush(stdout);
    _exit(0);
}

static void event(char kind, int line) {
    printf("%c %d\n", kind, line);
    if (++events_seen == MOST_EVENTS) finish("cut");
    if (kind == 'F') finish("failed");
}

static void calling(int line) { printf("C %d\n", line); }

static void trapped(int signal) {
    if (inside_fact) siglongjmp(no_value, 1);
    finish("undefined");
}

static void judge(int fact, int truth) {
    facts_tested[fact] += truth >= 0;
    facts_without_value += truth < 0;
    if (truth == 0) printf("X %d\n", fact);
}

enum { STEPS, STACK_DEPTH, HEAP_PEAK, HEAP, TICKS, TICKS_PEAK, RESOURCES };
struct limit { int is_known, fact; __int128 value; };

// An activation: the line that it stands at, the truth of facts that wait to be judged, its bounds,
// and what it has used so far.
struct frame {
    const char *function; int line; signed char *kept; struct frame *parent;
    long earlier_jumps, used[RESOURCES];
    struct limit upper[RESOURCES], lower[RESOURCES];
};
static struct frame driver_frame = {"driver", 0, 0, &driver_frame}, *top = &driver_frame;

// Backward `goto`s. Which node heads such a cycle is open, so they count towards lower bounds only.
static long jumps;

// Each wrong bound is reported once. HEAP and TICKS speak of the moment of return.
static void test_upper_bound(struct frame *frame, int resource) {
    struct limit *most = &frame->upper[resource];
    if (most->is_known) judge(most->fact, most->is_known = frame->used[resource] <= most->value);
}

static void test_upper_bounds(void) {
    long depth = 1;
    for (struct frame *frame = top; frame != &driver_frame; frame = frame->parent, depth++) {
        long *used = frame->used;
        if (depth > used[STACK_DEPTH]) used[STACK_DEPTH] = depth;
        if (used[HEAP] > used[HEAP_PEAK]) used[HEAP_PEAK] = used[HEAP];
        if (used[TICKS] > used[TICKS_PEAK]) used[TICKS_PEAK] = used[TICKS];
        for (int resource = 0; resource < RESOURCES; resource++)
            if (resource != HEAP && resource != TICKS) test_upper_bound(frame, resource);
    }
}

static void use(int resource, long amount) {
    for (struct frame *frame = top; frame != &driver_frame; frame = frame->parent)
        frame->used[resource] += amount;
    test_upper_bounds();
}

static void step(void) { use(STEPS, 1); }

static void pop(struct frame *frame) {
    for (int resource = 0; resource < RESOURCES; resource++) {
        struct limit *least = &frame->lower[resource];
        long more = resource == STEPS ? jumps - frame->earlier_jumps : 0;
        test_upper_bound(frame, resource);
        if (least->is_known) judge(least->fact, frame->used[resource] + more >= least->value);
    }
    top = frame->parent;
}

// A block's size lies before it.
static void *counted_malloc(unsigned long size) {
    __int128 *block = __builtin_malloc(sizeof *block + size);
    step();
    use(HEAP, *block = size);
    return block + 1;
}

static void counted_free(__int128 *block) { step(); use(HEAP, -block[-1]); }
static void counted_tick(int amount) { step(); use(TICKS, amount); }

static struct frame *caller(struct frame *frame, int depth) {
    while (depth--) frame = frame->parent;
    return frame;
}

// Whether the nearest activation of `owner` met a need, and got here only by way of `between`.
static int was_met(struct frame *frame, int slot, const char *owner, const char *between) {
    for (; strcmp(frame->function, owner); frame = frame->parent)
        if (!strstr(between, frame->function)) return 0;
    return frame->kept[slot] == 1;
}

int __VERIFIER_nondet_int(void) { return inputs[inputs_taken++ % INPUTS_PER_RUN]; }
static __int128 wide_max(__int128 a, __int128 b) { return a > b ? a : b; }
static __int128 wide_min(__int128 a, __int128 b) { return a < b ? a : b; }
static __int128 wide_log2(__int128 a) { return a > 1 ? 1 + wide_log2(a / 2) : 0; }
static __int128 wide_pow(__int128 base, __int128 exponent) {
    __int128 power = 1;
    while (exponent-- > 0) power *= base;
    return power;
}

#define HAS_TICK
#define tick(amount) counted_tick(amount)
#define __builtin_malloc(size) counted_malloc(size)
#define __builtin_free(block) counted_free(block)
#define __builtin_memmove(...) (step(), __builtin_memmove(__VA_ARGS__))
#define __builtin_memset(...) (step(), __builtin_memset(__VA_ARGS__))
#define BOUND(slot, fact, value) TRY(frame.slot = ((struct limit){assumed, fact, value}))
#define VARIANT(last, fact, now) \
    if (last.is_known) FACT(fact, last.value >= 0 && (now) < last.value); \
    last.is_known = 0; TRY(last = ((struct limit){1, fact, now}))
#define W(value) ((__int128)0 + (value))
// gcc would fold `a * (1 << b)` into a shift whose overflow its sanitiser does not see.
#define UNFOLDED(value) ({ __auto_type computed = (value); computed; })
#define TRY(statement) inside_fact = 1; if (!sigsetjmp(no_value, 0)) { statement; } inside_fact = 0
// A bit-field has no type that can be declared, and the comma gives it one.
#define SAVE(name, value) \
    __typeof__((0, value)) name; int name##_saved = 0; TRY(name = (value); name##_saved = 1)
#define OLD(name) (name##_saved ? (void)0 : siglongjmp(no_value, 1), name)
// A quantifier is tried on these indices, and a table keeps a term's value on entry for each.
enum { FIRST_INDEX = -9, INDICES = 40 };
struct table { long value[INDICES]; char is_known[INDICES]; };
#define EACH(k) for (long k = FIRST_INDEX; k < FIRST_INDEX + INDICES; k++)
#define TABLE(k, term) ({ struct table rows = {0}; EACH(k) { \
    TRY(rows.value[k - FIRST_INDEX] = (term); rows.is_known[k - FIRST_INDEX] = 1); } rows; })
#define ROW(table, k) \
    ((table).is_known[k - FIRST_INDEX] ? (void)0 : siglongjmp(no_value, 1), (table).value[k - FIRST_INDEX])
#define REQUIRE(condition) TRY(assumed &= !!(condition))
#define TEST(fact, condition) { int truth = -1; TRY(truth = !!(condition)); judge(fact, truth); }
#define FACT(fact, condition) if (assumed) TEST(fact, condition)
#define FRAME(name, slots) \
    signed char kept[slots + 1]; step(); \
    __attribute__((cleanup(pop))) struct frame frame = {name, 0, kept, top, jumps}; top = &frame
#define KEEP(slot, condition) kept[slot] = -1; TRY(kept[slot] = !!(condition))
#define CHECK(line, condition) event((condition) ? 'P' : 'F', line)

int main(void) {
    struct sigaction action = {.sa_handler = trapped, .sa_flags = SA_NODEFER};
    int signals[] = {SIGILL, SIGTRAP, SIGFPE, SIGSEGV, SIGBUS};
    for (int i = 0; i < 5; i++) sigaction(signals[i], &action, 0);
    for (int driver, status; scanf("%d", &driver) == 1;) {
        for (int i = 0; i < INPUTS_PER_RUN; i++) scanf("%d", &inputs[i]);
        fflush(stdout);
        if (fork() == 0) {
            drivers[driver]();
            finish("finished");
        }
        if (wait(&status) < 0 || status != 0) return 1;
    }
}
