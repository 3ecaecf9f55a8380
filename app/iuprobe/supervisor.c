#include "supervisor.h"

#include "base/clock.h"
#include "base/service.h"

#define ROUND (50 * MILLISECOND)

// True if the thread ended within a round.
static bool await(pthread_t thread) {
	uint64_t until = clock_now() + ROUND;
	return pthread_timedjoin_np(thread, NULL,
				    &(struct timespec){.tv_sec = until / SECOND, .tv_nsec = until % SECOND}) == 0;
}

// The new list, or NULL if the old one stays.
static struct watch_list *reload(const struct settings *settings, struct pipeline *pipeline) {
	struct error error;
	service_notify_reloading();
	struct watch_list *watch = settings_reload_watch(settings, &error);
	if (watch != NULL) {
		pipeline_offer_watch(pipeline, watch);
		return watch;
	}
	log_error("%s; the watch list in force stays", error.text);
	service_notify_ready();
	return NULL;
}

void supervise(const struct settings *settings, struct capture *capture, struct pipeline *pipeline, pthread_t publisher,
	       struct watch_list **watch) {
	struct watch_list *offered = NULL;
	bool is_stopping = false;
	for (bool has_ended = false; !has_ended || offered != NULL;) {
		has_ended = has_ended || await(publisher);
		capture_poll(capture);
		if (offered != NULL && pipeline_watch_taken(pipeline)) {
			watch_list_free(*watch);
			*watch = offered;
			offered = NULL;
			log_info("reloaded the watch list: %zu entries", watch_list_size(*watch));
			service_notify_ready();
		}
		if (service_stopping() && !is_stopping) {
			is_stopping = true;
			service_notify_stopping();
			pipeline_stop(pipeline);
		}
		if (offered == NULL && !has_ended && service_take_reload())
			offered = reload(settings, pipeline);
		if (pipeline_is_turning(pipeline))
			service_notify_alive();
	}
}
