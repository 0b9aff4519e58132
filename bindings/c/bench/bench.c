// Times the direct calls beside a hash table under one mutex, and prints a Markdown table.
//
//     bench [--check] THREAD_COUNT...
//
// All threads use the same name. `--check` makes few calls, only to verify the results.
#define _POSIX_C_SOURCE 200809L
#undef NDEBUG
#include <assert.h>
#include <nonlogical.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { RUN_COUNT = 3, MAX_THREADS = 1024, ELEMENT_COUNT = 16, BYTE_COUNT = 64, BUCKET_COUNT = 64 };
enum { INITIAL_VALUE = 7 };

typedef enum { VARIABLE, ARRAY, SHELF, BYTES, NAME_COUNT } name_id;
typedef enum { INCREMENT, GET, SET, GET_BYTES, SET_BYTES } operation_id;

typedef struct {
    const char *label;
    operation_id operation;
    name_id name;
} workload;

static const workload workloads[] = {
    {"`incval`, variable", INCREMENT, VARIABLE}, {"`incval`, element", INCREMENT, ARRAY},
    {"`getval`, variable", GET, VARIABLE},       {"`getval`, element", GET, ARRAY},
    {"`setval`, variable", SET, VARIABLE},       {"`setval`, element", SET, ARRAY},
    {"`shelf_get`", GET, SHELF},                 {"`shelf_set`", SET, SHELF},
    {"`getval`, 64 bytes", GET_BYTES, BYTES},    {"`setval`, 64 bytes", SET_BYTES, BYTES},
};

static const char *const name_texts[NAME_COUNT] = {"nodes", "by_depth", "stats", "best"};
static nlg_atom *names[NAME_COUNT];
static nlg_runtime *runtime;
static unsigned char initial_bytes[BYTE_COUNT], new_bytes[BYTE_COUNT];
// For each thread. A multiple of ELEMENT_COUNT.
static size_t call_count = 4000000;

// The baseline is what an engine would write for itself: its atoms are interned, so it hashes and
// compares pointers, and it has no modules or types to check. It copies bytes under the lock, since
// a writer may free them after it.

typedef struct table_entry {
    const nlg_atom *name;
    struct table_entry *next;
    size_t length;
    int64_t integers[ELEMENT_COUNT];
    void *bytes;
} table_entry;

static pthread_mutex_t table_mutex = PTHREAD_MUTEX_INITIALIZER;
static table_entry *buckets[BUCKET_COUNT], entries[NAME_COUNT];

static table_entry **get_bucket(const nlg_atom *name) {
    return &buckets[((uintptr_t)name * UINT64_C(0x9e3779b97f4a7c15) >> 32) % BUCKET_COUNT];
}

static table_entry *lock_entry(const nlg_atom *name, size_t index) {
    pthread_mutex_lock(&table_mutex);
    table_entry *entry = *get_bucket(name);
    while (entry && entry->name != name) entry = entry->next;
    assert(entry && index < entry->length);
    return entry;
}

static void *copy_bytes(const void *bytes) {
    void *copy = malloc(BYTE_COUNT);
    assert(copy);
    return memcpy(copy, bytes, BYTE_COUNT);
}

// Like `call_library`, returns the integer or the last byte that it read.
static inline int64_t call_table(workload job, size_t index) {
    unsigned char buffer[BYTE_COUNT];
    void *unused_bytes = job.operation == SET_BYTES ? copy_bytes(new_bytes) : NULL;
    int64_t result = 0;
    table_entry *entry = lock_entry(names[job.name], index);
    switch (job.operation) {
    case INCREMENT: entry->integers[index]++; break;
    case GET: result = entry->integers[index]; break;
    case SET: entry->integers[index] = INITIAL_VALUE + 1; break;
    case GET_BYTES: result = ((unsigned char *)memcpy(buffer, entry->bytes, BYTE_COUNT))[BYTE_COUNT - 1]; break;
    case SET_BYTES: {
        void *old_bytes = entry->bytes;
        entry->bytes = unused_bytes;
        unused_bytes = old_bytes;
    }
    }
    pthread_mutex_unlock(&table_mutex);
    if (unused_bytes) free(unused_bytes);
    return result;
}

static inline int64_t call_library(nlg_engine *engine, workload job, size_t index) {
    const nlg_atom *name = names[job.name];
    const size_t index_count = job.name == ARRAY;
    const void *bytes;
    size_t length;
    int64_t result = 0;
    int status = NLG_FAIL;
    switch (job.operation) {
    case INCREMENT: status = nlg_incval(engine, name, &index, index_count); break;
    case GET:
        status = job.name == SHELF ? nlg_shelf_get_integer(engine, name, 1, &result)
                                   : nlg_getval_integer(engine, name, &index, index_count, &result);
        break;
    case SET:
        status = job.name == SHELF
                     ? nlg_shelf_set_integer(engine, name, 1, INITIAL_VALUE + 1)
                     : nlg_setval_integer(engine, name, &index, index_count, INITIAL_VALUE + 1);
        break;
    case GET_BYTES:
        status = nlg_getval_bytes(engine, name, NULL, 0, &bytes, &length);
        if (status == NLG_OK) result = ((const unsigned char *)bytes)[length - 1];
        break;
    case SET_BYTES: status = nlg_setval_bytes(engine, name, NULL, 0, new_bytes, BYTE_COUNT);
    }
    assert(status == NLG_OK);
    return result;
}

static size_t count_elements(workload job) { return job.name == ARRAY ? ELEMENT_COUNT : 1; }

// Creates `runtime` and fills the table, with INITIAL_VALUE everywhere. Returns an engine.
static nlg_engine *create_storage(void) {
    runtime = nlg_runtime_new();
    nlg_engine *engine = nlg_engine_new(runtime);
    char goal[100];
    snprintf(goal, sizeof goal, "local variable(nodes, %d), shelf(stats, s(%d, 0)), array(by_depth(%d), integer)",
             INITIAL_VALUE, INITIAL_VALUE, ELEMENT_COUNT);
    assert(nlg_query(engine, goal) == NLG_OK);
    for (size_t index = 0; index < ELEMENT_COUNT; index++) {
        assert(nlg_setval_integer(engine, names[ARRAY], &index, 1, INITIAL_VALUE) == NLG_OK);
        for (int name = 0; name < NAME_COUNT; name++) entries[name].integers[index] = INITIAL_VALUE;
    }
    assert(nlg_setval_bytes(engine, names[BYTES], NULL, 0, initial_bytes, BYTE_COUNT) == NLG_OK);
    entries[BYTES].bytes = copy_bytes(initial_bytes);
    return engine;
}

typedef struct {
    workload job;
    bool uses_library;
} run_config;

static void *run_worker(void *argument) {
    const run_config config = *(run_config *)argument;
    const size_t index_mask = count_elements(config.job) - 1;
    int64_t sum = 0;
    if (config.uses_library) {
        nlg_engine *engine = nlg_engine_new(runtime);
        for (size_t call = 0; call < call_count; call++) sum += call_library(engine, config.job, call & index_mask);
        nlg_engine_free(engine);
    } else {
        for (size_t call = 0; call < call_count; call++) sum += call_table(config.job, call & index_mask);
    }
    const bool is_read = config.job.operation == GET || config.job.operation == GET_BYTES;
    assert(sum == (is_read ? INITIAL_VALUE * (int64_t)call_count : 0));
    return NULL;
}

static void check_final_values(nlg_engine *engine, run_config config, size_t thread_count) {
    const workload job = config.job, read = {"", job.name == BYTES ? GET_BYTES : GET, job.name};
    int64_t expected = INITIAL_VALUE + (job.operation == SET || job.operation == SET_BYTES);
    if (job.operation == INCREMENT) expected += thread_count * call_count / count_elements(job);
    for (size_t index = 0; index < count_elements(job); index++)
        assert(expected == (config.uses_library ? call_library(engine, read, index) : call_table(read, index)));
}

static double get_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

// Returns millions of calls a second, over all threads. Even one worker is a new thread, since
// glibc's mutex skips its atomic instructions in a process that has never had a second one.
static double measure_rate(run_config config, size_t thread_count) {
    pthread_t threads[MAX_THREADS];
    nlg_engine *engine = create_storage();
    const double start = get_seconds();
    for (size_t index = 0; index < thread_count; index++)
        assert(pthread_create(&threads[index], NULL, run_worker, &config) == 0);
    for (size_t index = 0; index < thread_count; index++) assert(pthread_join(threads[index], NULL) == 0);
    const double elapsed = get_seconds() - start;
    check_final_values(engine, config, thread_count);
    free(entries[BYTES].bytes);
    nlg_engine_free(engine);
    nlg_runtime_free(runtime);
    return thread_count * call_count / elapsed / 1e6;
}

static int compare_doubles(const void *left, const void *right) {
    const double difference = *(const double *)left - *(const double *)right;
    return (difference > 0) - (difference < 0);
}

static double find_median(double *rates) {
    qsort(rates, RUN_COUNT, sizeof *rates, compare_doubles);
    return rates[RUN_COUNT / 2];
}

static void print_cell(workload job, size_t thread_count) {
    double library_rates[RUN_COUNT], table_rates[RUN_COUNT];
    for (int run = 0; run < RUN_COUNT; run++) {
        library_rates[run] = measure_rate((run_config){job, true}, thread_count);
        table_rates[run] = measure_rate((run_config){job, false}, thread_count);
    }
    const double library_rate = find_median(library_rates), table_rate = find_median(table_rates);
    printf(" %.2f (%.0f / %.0f) |", library_rate / table_rate, library_rate, table_rate);
    fflush(stdout);
}

static size_t parse_thread_count(const char *text) {
    char *end;
    const long count = strtol(text, &end, 10);
    if (!*end && count >= 1 && count <= MAX_THREADS) return count;
    fprintf(stderr, "THREAD_COUNT must be an integer from 1 to %d, found %s\n", MAX_THREADS, text);
    exit(EXIT_FAILURE);
}

int main(int argc, char **argv) {
    const bool is_check = argc > 1 && strcmp(argv[1], "--check") == 0;
    char **const thread_counts = argv + 1 + is_check;
    if (!*thread_counts) {
        fputs("usage: bench [--check] THREAD_COUNT...\n", stderr);
        return EXIT_FAILURE;
    }
    for (char **count = thread_counts; *count; count++) parse_thread_count(*count);
    if (is_check) call_count = 8000;

    // Serialized terms are not ASCII.
    initial_bytes[0] = new_bytes[0] = 0xff;
    initial_bytes[BYTE_COUNT - 1] = INITIAL_VALUE;
    new_bytes[BYTE_COUNT - 1] = INITIAL_VALUE + 1;
    for (int name = 0; name < NAME_COUNT; name++) {
        names[name] = nlg_atom_new(name_texts[name], strlen(name_texts[name]));
        table_entry **bucket = get_bucket(names[name]);
        entries[name] = (table_entry){.name = names[name], .next = *bucket, .length = ELEMENT_COUNT};
        *bucket = &entries[name];
    }

    printf("| call |");
    for (char **count = thread_counts; *count; count++)
        printf(" %s thread%s |", *count, parse_thread_count(*count) == 1 ? "" : "s");
    printf("\n|---|");
    for (char **count = thread_counts; *count; count++) printf("--:|");
    for (size_t row = 0; row < sizeof workloads / sizeof *workloads; row++) {
        printf("\n| %s |", workloads[row].label);
        for (char **count = thread_counts; *count; count++) print_cell(workloads[row], parse_thread_count(*count));
    }
    putchar('\n');
    for (int name = 0; name < NAME_COUNT; name++) nlg_atom_free(names[name]);
}
