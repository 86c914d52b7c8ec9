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

// An activation: the line that it stands at, and the truth of facts that wait to be judged.
struct frame { const char *function; int line; signed char *kept; struct frame *parent; };
static struct frame driver_frame = {"driver", 0, 0, &driver_frame}, *top = &driver_frame;

static void pop(struct frame *frame) { top = frame->parent; }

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

#define W(value) ((__int128)0 + (value))
#define TRY(statement) inside_fact = 1; if (!sigsetjmp(no_value, 0)) { statement; } inside_fact = 0
// A bit-field has no type that can be declared, and the comma gives it one.
#define SAVE(name, value) \
    __typeof__((0, value)) name; int name##_saved = 0; TRY(name = (value); name##_saved = 1)
#define OLD(name) (name##_saved ? (void)0 : siglongjmp(no_value, 1), name)
#define REQUIRE(condition) TRY(assumed &= !!(condition))
#define TEST(fact, condition) { int truth = -1; TRY(truth = !!(condition)); judge(fact, truth); }
#define FACT(fact, condition) if (assumed) TEST(fact, condition)
#define FRAME(name, slots) \
    signed char kept[slots + 1]; \
    __attribute__((cleanup(pop))) struct frame frame = {name, 0, kept, top}; top = &frame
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
