// Blanks that several messages have.
#include "synth/forms.h"

const char *cause_group(unsigned cause) {
	static const char *const groups[] = {"transmissionNetwork", "nAS", "protocol", "misc"};
	return cause <= 64 ? "radioNetwork" : groups[(cause - 65) / 16];
}

struct blank digits_blank(digits value) {
	struct blank blank = {BLANK_OCTETS};
	blank.size = (uint32_t)digits_to_tbcd(value, blank.held);
	return blank;
}

struct blank key_blank(struct flow *flow) {
	struct blank blank = {BLANK_OCTETS, 16};
	dice_fill(flow->dice, blank.held, blank.size);
	return blank;
}

struct blank extended_rnc_blank(struct controller *rnc) {
	if (rnc->id >= FIRST_EXTENDED_RNC_ID && !*rnc->extension)
		snprintf(rnc->extension, sizeof(rnc->extension), EXTENSION(171, reject, "%u"), rnc->id);
	return text_blank(rnc->extension);
}
