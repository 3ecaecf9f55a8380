// The names that the JSON, the tables and the filters give to a record's enumerations.
#include "record/record.h"

static const char *name_in(const char *const *names, size_t count, unsigned value) {
	return value < count ? names[value] : NULL;
}

const char *activation_name(enum activation activation) {
	static const char *const names[ACTIVATIONS] = {"signalling", "management", "watch", "all"};
	return name_in(names, ARRAY_SIZE(names), activation);
}

const char *end_reason_name(enum end_reason reason) {
	static const char *const names[END_REASONS] = {
		[END_DEACTIVATED] = "deactivated", [END_RELEASED] = "released",
		[END_RELOCATED] = "relocated",     [END_RESET] = "reset",
		[END_REFUSED] = "refused",         [END_LOST] = "lost",
		[END_TIMEOUT] = "timeout",         [END_CAPTURE_END] = "capture-end",
		[END_CONTINUED] = "continued",
	};
	return name_in(names, ARRAY_SIZE(names), reason);
}

const char *activity_name(enum activity activity) {
	static const char *const names[ACTIVITIES] = {
		[ACTIVITY_DETACH] = "detach",
		[ACTIVITY_LOCATION_UPDATE] = "location-update",
		[ACTIVITY_ATTACH] = "attach",
		[ACTIVITY_DATA] = "data",
		[ACTIVITY_SUPPLEMENTARY_SERVICE] = "supplementary-service",
		[ACTIVITY_SMS] = "sms",
		[ACTIVITY_CALL] = "call",
	};
	return name_in(names, ARRAY_SIZE(names), activity);
}

const char *outcome_name(enum outcome outcome) {
	static const char *const names[OUTCOMES] = {NULL, "ok", "failed"};
	return name_in(names, ARRAY_SIZE(names), outcome);
}

const char *rerouting_name(enum rerouting rerouting) {
	static const char *const names[REROUTINGS] = {NULL, "redirected", "completed"};
	return name_in(names, ARRAY_SIZE(names), rerouting);
}

const char *depth_name(enum trace_depth depth) {
	static const char *const names[] = {NULL, "minimum", "medium", "maximum"};
	return name_in(names, ARRAY_SIZE(names), depth);
}

const char *interface_name(enum trace_interface interface) {
	static const char *const names[INTERFACES] = {"iu-cs", "iu-ps", "iur", "iub", "uu"};
	return name_in(names, ARRAY_SIZE(names), interface);
}
