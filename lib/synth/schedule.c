// Keeps the flows under way in order of time.
#include "synth/schedule.h"

void schedule_add(struct schedule *schedule, struct script *script) {
	struct appointment added = {script->next->time, script};
	size_t place = schedule->count++;
	for (; place > 0 && schedule->heap[(place - 1) / 2].time > added.time; place = (place - 1) / 2)
		schedule->heap[place] = schedule->heap[(place - 1) / 2];
	schedule->heap[place] = added;
}

void schedule_settle_first(struct schedule *schedule) {
	struct appointment *heap = schedule->heap, moved = heap[0];
	if (moved.script->next)
		moved.time = moved.script->next->time;
	else
		moved = heap[--schedule->count];
	size_t place = 0;
	for (size_t child = 1; child < schedule->count; place = child, child = 2 * child + 1) {
		child += child + 1 < schedule->count && heap[child + 1].time < heap[child].time;
		if (heap[child].time >= moved.time)
			break;
		heap[place] = heap[child];
	}
	heap[place] = moved;
}
