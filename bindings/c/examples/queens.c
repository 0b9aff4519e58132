// Counts the solutions of N queens on threads that share their totals by name.
//
//     cc queens.c -pthread $(pkg-config --cflags --libs nonlogical) -o queens && ./queens 10
#include <inttypes.h>
#include <nonlogical.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { THREAD_COUNT = 4, MAX_SIZE = 20 };

static size_t size;
static nlg_runtime *runtime;
static nlg_atom *nodes, *solutions;

static void check_status(const nlg_engine *engine, int status) {
    if (status == NLG_OK) return;
    fprintf(stderr, "error %d: %s\n", status, nlg_get_error_message(engine));
    exit(EXIT_FAILURE);
}

// The three masks have a bit for each column of the next row that a queen attacks.
static void search_rows(nlg_engine *engine, size_t first_column, uint32_t columns, uint32_t left,
                        uint32_t right) {
    const uint32_t all_columns = (UINT32_C(1) << size) - 1;
    check_status(engine, nlg_incval(engine, nodes, NULL, 0));
    if (columns == all_columns) check_status(engine, nlg_incval(engine, solutions, &first_column, 1));
    for (uint32_t safe = all_columns & ~(columns | left | right); safe; safe &= safe - 1) {
        uint32_t queen = safe & -safe;
        search_rows(engine, first_column, columns | queen, (left | queen) << 1, (right | queen) >> 1);
    }
}

static void *run_worker(void *worker_index) {
    nlg_engine *engine = nlg_engine_new(runtime);
    for (size_t column = (uintptr_t)worker_index; column < size; column += THREAD_COUNT) {
        uint32_t queen = UINT32_C(1) << column;
        search_rows(engine, column, queen, queen << 1, queen >> 1);
    }
    nlg_engine_free(engine);
    return NULL;
}

int main(int argc, char **argv) {
    char *end = "";
    size = argc > 1 ? strtoul(argv[1], &end, 10) : 8;
    if (*end || size < 1 || size > MAX_SIZE) {
        fprintf(stderr, "SIZE must be an integer from 1 to %d, found %s\n", MAX_SIZE, argv[1]);
        return EXIT_FAILURE;
    }
    runtime = nlg_runtime_new();
    nodes = nlg_atom_new("nodes", strlen("nodes"));
    solutions = nlg_atom_new("solutions", strlen("solutions"));
    nlg_engine *engine = nlg_engine_new(runtime);
    check_status(engine, nlg_setval_integer(engine, nodes, NULL, 0, 0));
    check_status(engine,
                 nlg_declare_array(engine, solutions, &size, 1, NLG_ELEMENT_INTEGER, NLG_SCOPE_LOCAL));

    pthread_t threads[THREAD_COUNT];
    for (uintptr_t index = 0; index < THREAD_COUNT; index++) {
        int error = pthread_create(&threads[index], NULL, run_worker, (void *)index);
        if (error) {
            fprintf(stderr, "pthread_create: %s\n", strerror(error));
            return EXIT_FAILURE;
        }
    }
    for (size_t index = 0; index < THREAD_COUNT; index++) pthread_join(threads[index], NULL);

    int64_t count, solution_count = 0;
    for (size_t column = 0; column < size; column++) {
        check_status(engine, nlg_getval_integer(engine, solutions, &column, 1, &count));
        solution_count += count;
    }
    check_status(engine, nlg_getval_integer(engine, nodes, NULL, 0, &count));
    printf("%" PRId64 " solutions, %" PRId64 " nodes\n", solution_count, count);

    nlg_engine_free(engine);
    nlg_atom_free(nodes);
    nlg_atom_free(solutions);
    nlg_runtime_free(runtime);
}
