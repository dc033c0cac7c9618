//go:build cgo

/* Go has no thread-local storage. A call from C stays on its thread, so this is the caller's. */

#include <stdio.h>

#include "bridge.h"

static _Thread_local char message[1024];

void set_last_error(const char *text) { snprintf(message, sizeof message, "%s", text); }

const char *nbfer_last_error(void) { return message; }
