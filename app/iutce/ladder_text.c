// One line a message: its time, an arrow that bears its name, and then its NAS message and causes.
#include "ladder_text.h"

#include "base/clock.h"
#include "base/memory.h"
#include "codec/render.h"
#include "record/label.h"

#include <stdlib.h>

enum {
	MARGIN = 13,       // the time, and the mark of a failure
	NARROW_GAP = 12,   // between two lanes
	AROUND_NAME = 7,   // the shortest arrow's line, head and spaces
	WIDEST_NAMED = 76, // past this, names stand beside the ladder
	TITLE_SIZE = IP_TEXT_SIZE,
};

// A line is drawn in bytes, in which these stand for its strokes.
enum stroke {
	UPRIGHT = 1,
	SHAFT,
	TAIL_LEFT,
	TAIL_RIGHT,
	HEAD_LEFT,
	HEAD_RIGHT,
	STROKES,
};

static const char *const strokes[2][STROKES] = {
	{"", "|", "-", "|", "|", "<", ">"},
	{"", "│", "─", "├", "┤", "◄", "►"},
};

struct drawing {
	const struct ladder *ladder;
	struct ladder_style style;
	FILE *stream;
	size_t *places;  // of each lane, from the left
	size_t *columns; // of each place
	bool named;      // names stand on the arrows
	size_t width;
	char *line;
};

// The core's nodes stand between two RNCs, and a lone RNC between the core's, so that few arrows cross a lane.
static void order_lanes(struct drawing *drawing) {
	const struct lanes *lanes = &drawing->ladder->lanes;
	size_t rncs = 0, first_rnc = 0, next = 0;
	for (size_t i = lanes->count; i-- > 0;) {
		if (lanes->items[i].role == ROLE_RNC) {
			rncs++;
			first_rnc = i;
		}
	}
	bool centred = rncs == 1 && lanes->count > 2;
	for (int rank = 0; rank < 4; rank++) {
		for (size_t i = 0; i < lanes->count; i++) {
			enum role role = lanes->items[i].role;
			int own = role == ROLE_RNC ? (i == first_rnc ? centred : 3) : role == ROLE_MSC ? !centred : 2;
			if (own == rank)
				drawing->places[i] = next++;
		}
	}
}

static const char *name_of(const struct ladder_step *step) {
	return message_label(step->message->pdu).name ?: "unknown";
}

// A name stands in the gap where its arrow begins, which is known by the place to its left.
static size_t gap_of(const struct drawing *drawing, const struct ladder_step *step) {
	size_t from = drawing->places[step->lanes.from], to = drawing->places[step->lanes.to];
	return from > to ? from - 1 : from;
}

static void set_columns(struct drawing *drawing) {
	const struct ladder *ladder = drawing->ladder;
	size_t *gaps = allocate(ladder->lanes.count, sizeof(*gaps));
	for (size_t i = 0; drawing->named && i < ladder->step_count; i++) {
		size_t *gap = &gaps[gap_of(drawing, &ladder->steps[i])];
		*gap = MAX(*gap, strlen(name_of(&ladder->steps[i])) + AROUND_NAME);
	}
	for (size_t place = 1; place < ladder->lanes.count; place++)
		drawing->columns[place] = drawing->columns[place - 1] + MAX(gaps[place - 1], NARROW_GAP);
	drawing->width = drawing->columns[ladder->lanes.count - 1] + 1;
	free(gaps);
}

static void lane_title(char out[TITLE_SIZE], const struct lane *lane, bool second_line) {
	out[0] = '\0';
	if (!second_line && lane->rnc.plmn != 0)
		snprintf(out, TITLE_SIZE, "RNC %u", lane->rnc.id);
	else if (!second_line)
		snprintf(out, TITLE_SIZE, "%s", role_name(lane->role) ?: "node");
	else if (!(lane->endpoint.node & NODE_IS_ASSOCIATION))
		snprintf(out, TITLE_SIZE, "pc %u", lane->endpoint.node);
	else if (ip_is_set(&lane->endpoint.address))
		ip_text(out, &lane->endpoint.address);
}

static void set_colour(const struct drawing *drawing, const char *code) {
	if (drawing->style.colour)
		fprintf(drawing->stream, "\033[%sm", code);
}

static void print_titles(const struct drawing *drawing, bool second_line) {
	const struct lanes *lanes = &drawing->ladder->lanes;
	set_colour(drawing, second_line ? "2" : "1");
	int written = fprintf(drawing->stream, "%*s", MARGIN - 3, second_line ? "SECONDS" : "");
	for (size_t place = 0; place < lanes->count; place++) {
		size_t lane = 0;
		while (drawing->places[lane] != place)
			lane++;
		char title[TITLE_SIZE];
		lane_title(title, &lanes->items[lane], second_line);
		int start = MARGIN + (int)drawing->columns[place] - (place > 0 ? (int)strlen(title) / 2 : 1);
		written += fprintf(drawing->stream, "%*s%s", MAX(start - written, 1), "", title);
	}
	set_colour(drawing, "0");
	fputc('\n', drawing->stream);
}

static void draw_uprights(const struct drawing *drawing) {
	memset(drawing->line, ' ', drawing->width);
	for (size_t place = 0; place < drawing->ladder->lanes.count; place++)
		drawing->line[drawing->columns[place]] = UPRIGHT;
}

// False if the name is not on it.
static bool draw_arrow(const struct drawing *drawing, const struct ladder_step *step) {
	char *line = drawing->line;
	size_t from = drawing->columns[drawing->places[step->lanes.from]];
	size_t to = drawing->columns[drawing->places[step->lanes.to]];
	if (from == to)
		return false;
	memset(line + MIN(from, to) + 1, SHAFT, MAX(from, to) - MIN(from, to) - 1);
	line[from] = from < to ? TAIL_LEFT : TAIL_RIGHT;
	line[from < to ? to - 1 : to + 1] = from < to ? HEAD_RIGHT : HEAD_LEFT;
	if (!drawing->named)
		return false;
	const char *name = name_of(step);
	size_t gap = gap_of(drawing, step), length = strlen(name);
	size_t start = (drawing->columns[gap] + drawing->columns[gap + 1] + 1 - length) / 2;
	line[start - 1] = line[start + length] = ' ';
	for (size_t i = 0; i < length; i++)
		line[start + i] = name[i];
	return true;
}

static void print_line(const struct drawing *drawing) {
	for (const char *cell = drawing->line; cell < drawing->line + drawing->width; cell++) {
		if (*cell < STROKES)
			fputs(strokes[drawing->style.unicode][(int)*cell], drawing->stream);
		else
			fputc(*cell, drawing->stream);
	}
}

static void add_note(struct buffer *notes, const char *before, const char *text) {
	if (text != NULL && text[0] != '\0')
		buffer_printf(notes, "%s%s%s", notes->length > 0 ? ", " : "  ", before, text);
}

static void describe(const struct ladder_step *step, const struct message_meaning *meaning, struct buffer *notes) {
	const struct nas_description *nas = &meaning->nas;
	if (nas->protocol != NULL) {
		add_note(notes, "", nas->protocol);
		buffer_printf(notes, " %s", nas->name ?: "message");
	}
	add_note(notes, "to ", nas->dialled);
	add_note(notes, "APN ", nas->apn);
	add_note(notes, "", nas->cause);
	if (meaning->rabs_failed > 0) {
		add_note(notes, "", "failed for ");
		buffer_printf(notes, "%u RAB%s", meaning->rabs_failed, plural(meaning->rabs_failed));
	}
	add_note(notes, "", meaning->cause);
	add_note(notes, "malformed: ", message_label(step->message->pdu).malformed);
}

static void print_tree(const struct drawing *drawing, struct bytes pdu) {
	struct error error;
	struct buffer text = {0};
	json_t *tree = ranap_tree(pdu, &error);
	if (tree != NULL)
		ranap_tree_text(tree, &text);
	else
		buffer_append_hex(&text, pdu.data, pdu.length);
	json_decref(tree);
	for (char *rest = (char *)buffer_text(&text); rest != NULL && *rest != '\0';)
		fprintf(drawing->stream, "%*s%s\n", MARGIN + 2, "", strsep(&rest, "\n"));
	buffer_free(&text);
}

static void print_step(const struct drawing *drawing, const struct ladder_step *step) {
	struct message_meaning meaning;
	struct buffer notes = {0};
	message_meaning(step->message->pdu, &meaning);
	draw_uprights(drawing);
	if (!draw_arrow(drawing, step))
		add_note(&notes, "", name_of(step));
	describe(step, &meaning, &notes);

	int64_t elapsed = (int64_t)(step->message->time - drawing->ladder->steps[0].message->time);
	set_colour(drawing, meaning.failure ? "31" : "0");
	fprintf(drawing->stream, "%*.3f %c ", MARGIN - 3, (double)elapsed / SECOND, meaning.failure ? '!' : ' ');
	print_line(drawing);
	set_colour(drawing, meaning.failure ? "1;31" : "36");
	fputs(buffer_text(&notes), drawing->stream);
	set_colour(drawing, "0");
	fputc('\n', drawing->stream);
	buffer_free(&notes);
	if (drawing->style.decode)
		print_tree(drawing, step->message->pdu);
}

void ladder_print(const struct ladder *ladder, struct ladder_style style, FILE *stream) {
	if (ladder->step_count == 0)
		return;
	struct drawing drawing = {ladder, style, stream, .named = true};
	drawing.places = allocate(ladder->lanes.count, sizeof(*drawing.places));
	drawing.columns = allocate(ladder->lanes.count, sizeof(*drawing.columns));
	order_lanes(&drawing);
	set_columns(&drawing);
	if (drawing.width > WIDEST_NAMED) {
		drawing.named = false;
		set_columns(&drawing);
	}
	drawing.line = allocate(drawing.width, 1);
	print_titles(&drawing, false);
	print_titles(&drawing, true);
	for (size_t i = 0; i < ladder->step_count && !ferror(stream); i++)
		print_step(&drawing, &ladder->steps[i]);
	free(drawing.line);
	free(drawing.columns);
	free(drawing.places);
}
