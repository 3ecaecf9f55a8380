// A look-up cannot be cancelled, so whichever of its owner and its thread is the last to leave frees it.
#include "delivery/lookup.h"

#include "base/memory.h"

#include <netdb.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct lookup {
	char *name;
	struct lookup_answer answer;
	atomic_bool one_has_left;
};

void lookup_free(struct lookup *lookup) {
	if (lookup == NULL || !atomic_exchange(&lookup->one_has_left, true))
		return;
	free(lookup->name);
	free(lookup);
}

static void *ask(void *context) {
	struct lookup *lookup = context;
	struct addrinfo *found;
	int status = getaddrinfo(lookup->name, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
	if (status == 0) {
		const struct addrinfo *chosen = found;
		while (chosen->ai_family != AF_INET && chosen->ai_next != NULL)
			chosen = chosen->ai_next;
		chosen = chosen->ai_family == AF_INET ? chosen : found;
		status = getnameinfo(chosen->ai_addr, chosen->ai_addrlen, lookup->answer.address,
				     sizeof(lookup->answer.address), NULL, 0, NI_NUMERICHOST);
		freeaddrinfo(found);
	}
	if (status != 0)
		lookup->answer.failure = status == EAI_NONAME || status == EAI_NODATA
						 ? "there is no host of that name"
						 : "its name cannot be looked up; check the name server";
	lookup_free(lookup);
	return NULL;
}

struct lookup *lookup_start(const char *name) {
	struct lookup *lookup = allocate(1, sizeof(*lookup));
	lookup->name = copy_text(name);
	pthread_t thread;
	if (pthread_create(&thread, NULL, ask, lookup) == 0) {
		pthread_detach(thread);
	} else {
		lookup->answer.failure = "there is no thread to look its name up";
		lookup->one_has_left = true;
	}
	return lookup;
}

bool lookup_answer(struct lookup *lookup, struct lookup_answer *out) {
	if (!lookup->one_has_left)
		return false;
	*out = lookup->answer;
	return true;
}
