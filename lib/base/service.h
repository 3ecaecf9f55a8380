// Running as a service: stop and reload signals, and systemd's readiness and watchdog. Without systemd the
// notifications do nothing.
#pragma once

#include "base/common.h"

// Catches SIGINT, SIGTERM and SIGHUP, and ignores SIGPIPE and SIGXFSZ. A second SIGINT ends the program at once.
void service_catch_signals(void);
// Catches SIGHUP alone: a slow start can then still be interrupted, but a reload does not end it.
void service_catch_reload(void);
// Any thread may ask.
bool service_stopping(void);
// True once for each SIGHUP.
bool service_take_reload(void);

void service_notify_ready(void);
void service_notify_reloading(void);
void service_notify_stopping(void);
// Call often from a loop that is making progress; it tells the watchdog at most once a second.
void service_notify_alive(void);
