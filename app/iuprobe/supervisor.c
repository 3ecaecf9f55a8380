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

// Compiling many patterns can outlast the watchdog, so it has a thread of its own.
struct reload {
	const struct settings *settings;
	enum {
		RELOAD_IDLE,
		RELOAD_COMPILING,
		RELOAD_OFFERED
	} step;
	pthread_t compiler;
	struct watch_list *list;
	struct error error;
};

static void *compile(void *context) {
	struct reload *reload = context;
	pthread_setname_np(pthread_self(), "reload");
	reload->list = settings_reload_watch(reload->settings, &reload->error);
	return NULL;
}

static void give_up(struct reload *reload, const char *reason) {
	log_error("%s; the watch list in force stays", reason);
	service_notify_ready();
	reload->step = RELOAD_IDLE;
}

static void begin_reload(struct reload *reload) {
	service_notify_reloading();
	reload->step = RELOAD_COMPILING;
	if (pthread_create(&reload->compiler, NULL, compile, reload) != 0)
		give_up(reload, "cannot start a thread for the reload");
}

static void continue_reload(struct reload *reload, struct pipeline *pipeline, struct watch_list **watch) {
	if (reload->step == RELOAD_COMPILING && await(reload->compiler)) {
		reload->step = RELOAD_OFFERED;
		if (reload->list != NULL)
			pipeline_offer_watch(pipeline, reload->list);
		else
			give_up(reload, reload->error.text);
	}
	if (reload->step == RELOAD_OFFERED && pipeline_watch_taken(pipeline)) {
		watch_list_free(*watch);
		*watch = reload->list;
		reload->step = RELOAD_IDLE;
		log_info("reloaded the watch list: %zu entries", watch_list_size(*watch));
		service_notify_ready();
	}
}

void supervise(const struct settings *settings, struct capture *capture, struct pipeline *pipeline, pthread_t publisher,
	       struct watch_list **watch) {
	struct reload reload = {.settings = settings};
	bool is_stopping = false;
	for (bool has_ended = false; !has_ended || reload.step != RELOAD_IDLE;) {
		has_ended = has_ended || await(publisher);
		capture_poll(capture);
		continue_reload(&reload, pipeline, watch);
		if (service_stopping() && !is_stopping) {
			is_stopping = true;
			service_notify_stopping();
			pipeline_stop(pipeline);
		}
		if (reload.step == RELOAD_IDLE && !has_ended && service_take_reload())
			begin_reload(&reload);
		if (pipeline_is_turning(pipeline))
			service_notify_alive();
	}
}
