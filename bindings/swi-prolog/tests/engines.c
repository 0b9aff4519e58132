/* A thread borrows an engine for main/0, and is still alive when Prolog is cleaned up. Prints how
 * much of the memory that main/0 allocated remains, in percent. It is preloaded, as reinitialize.c is. */

#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <SWI-Prolog.h>

/* Debian's swipl uses tcmalloc. */
__attribute__((weak)) int MallocExtension_GetNumericProperty(const char *name, size_t *value);

static pthread_barrier_t barrier;

static double get_allocated_bytes(void) {
    size_t bytes = mallinfo2().uordblks;
    if (MallocExtension_GetNumericProperty)
        MallocExtension_GetNumericProperty("generic.current_allocated_bytes", &bytes);
    return bytes;
}

static void *run_with_engine(void *engine) {
    if (PL_set_engine(engine, NULL) != PL_ENGINE_SET) exit(2);
    if (!PL_call_predicate(NULL, PL_Q_NORMAL, PL_predicate("main", 0, "user"), 0)) exit(3);
    PL_set_engine(NULL, NULL);
    pthread_barrier_wait(&barrier);
    pthread_barrier_wait(&barrier);
    return NULL;
}

__attribute__((constructor)) static void clean_up_beside_a_thread(int argc, char **argv) {
    pthread_t thread;
    pthread_barrier_init(&barrier, NULL, 2);
    if (!PL_initialise(argc, argv)) exit(1);
    PL_engine_t engine = PL_create_engine(NULL);
    double before = get_allocated_bytes();
    pthread_create(&thread, NULL, run_with_engine, engine);
    pthread_barrier_wait(&barrier);
    PL_destroy_engine(engine);
    double allocated = get_allocated_bytes() - before;
    if (PL_cleanup(0) != PL_CLEANUP_SUCCESS) exit(4);
    printf("%.0f\n", 100 * (get_allocated_bytes() - before) / allocated);
    pthread_barrier_wait(&barrier);
    pthread_join(thread, NULL);
    exit(0);
}
