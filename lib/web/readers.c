// The pool of read handles.
#include "web/readers.h"

#include "base/memory.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <time.h>

enum {
	READERS = 4,
	WAIT_SECONDS = 10,
};

struct readers {
	char *address;
	sem_t available; // idle, or yet to be opened
	pthread_mutex_t lock;
	struct store *idle[READERS];
	size_t idle_count;
};

struct readers *readers_create(const char *address) {
	struct readers *readers = allocate(1, sizeof(*readers));
	readers->address = copy_text(address);
	sem_init(&readers->available, 0, READERS);
	pthread_mutex_init(&readers->lock, NULL);
	return readers;
}

void readers_destroy(struct readers *readers) {
	for (size_t i = 0; i < readers->idle_count; i++)
		store_close(readers->idle[i]);
	sem_destroy(&readers->available);
	pthread_mutex_destroy(&readers->lock);
	free(readers->address);
	free(readers);
}

struct store *readers_borrow(struct readers *readers, struct error *error) {
	struct timespec deadline;
	clock_gettime(CLOCK_MONOTONIC, &deadline);
	deadline.tv_sec += WAIT_SECONDS;
	if (sem_clockwait(&readers->available, CLOCK_MONOTONIC, &deadline) != 0) {
		fail(error, "the store is busy with other queries; try again shortly");
		return NULL;
	}
	pthread_mutex_lock(&readers->lock);
	struct store *store = readers->idle_count > 0 ? readers->idle[--readers->idle_count] : NULL;
	pthread_mutex_unlock(&readers->lock);
	if (store == NULL)
		store = store_open(readers->address, STORE_READ, error);
	if (store == NULL)
		sem_post(&readers->available);
	return store;
}

void readers_return(struct readers *readers, struct store *store, bool failed) {
	if (failed) {
		store_close(store);
	} else {
		pthread_mutex_lock(&readers->lock);
		readers->idle[readers->idle_count++] = store;
		pthread_mutex_unlock(&readers->lock);
	}
	sem_post(&readers->available);
}
