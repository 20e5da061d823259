#include <stdbool.h>
#include <stdint.h>

#ifdef _WIN32
#define COMPSIM_EXPORT __declspec(dllexport)
#define COMPSIM_ONCE __declspec(selectany)
#else
#define COMPSIM_EXPORT __attribute__((visibility("default")))
#define COMPSIM_ONCE __attribute__((weak))
#endif
#ifdef __cplusplus
#define COMPSIM_STAMP extern COMPSIM_EXPORT COMPSIM_ONCE const uint64_t
#else
#define COMPSIM_STAMP COMPSIM_EXPORT COMPSIM_ONCE const uint64_t
#endif

/* Whole ticks. */
typedef int64_t compsim_time;
#define COMPSIM_NEVER INT64_MAX

/* A `bool` in a record or a list, where every member has 64 bits. */
typedef int64_t compsim_bool;

typedef union compsim_word {
    int64_t whole;
    double real;
} compsim_word;

/* The simulator, as one call of a model sees it. The pointer is good until that call returns. */
typedef struct compsim compsim;
struct compsim {
    const compsim_time now;
    const int64_t ticks_per_unit;
    /* These are for the functions below. */
    void (*const emit)(compsim *, int64_t output, int64_t index, const void *value);
    void (*const observe)(compsim *, int64_t statistic, int64_t count, double value);
    void (*const draw)(compsim *, const char *distribution, const compsim_word *arguments, compsim_word *result);
    compsim_time (*const ticks)(compsim *, double units);
    void (*const log)(compsim *, const char *text);
    void (*const fail)(compsim *, const char *message);
    void (*const stop)(compsim *);
};

/* Rounds to the nearest tick, as Comp does. */
static inline compsim_time compsim_ticks(compsim *sim, double units) { return sim->ticks(sim, units); }
static inline double compsim_units(compsim *sim, compsim_time ticks) {
    return (double)ticks / (double)sim->ticks_per_unit;
}
static inline void compsim_log(compsim *sim, const char *text) { (sim->log)(sim, text); }
/* Ends the run with a fault, once the model's function has returned. */
static inline void compsim_fail(compsim *sim, const char *message) { sim->fail(sim, message); }
/* Ends the run after this step. */
static inline void compsim_stop(compsim *sim) { sim->stop(sim); }
