// Decides which direction of which association a path belongs to, from handshakes, addresses, tags and
// acknowledgements. A tag is random, so it normally names its direction on every path; generated traffic reuses
// tags, so content overrules it.
#pragma once

#include "transport/associations.h"
#include "transport/chunk_mark.h"

// The direction for a path that is not yet known.
struct direction *pairing_place(struct associations *table, const struct path *path, struct chunk_mark chunk,
				uint64_t now);
// An INIT ACK on `path` shows both tags. They are in the byte order of the wire.
void pairing_handshake(struct associations *table, const struct path *path, uint32_t initiate_tag, uint32_t initial_tsn,
		       uint64_t now);
// A TSN came twice with different content, so the direction's paths may not belong together. Returns the path's
// direction from now on.
struct direction *pairing_separate(struct associations *table, struct direction *direction, const struct path *path,
				   struct chunk_mark chunk, uint64_t now);
// Lets an acknowledgement of the highest TSN of this unpaired direction find it.
void pairing_offer(struct associations *table, const struct direction *direction);
// Pairs an unpaired direction with the one whose TSN it acknowledges, if any. Returns where it is afterwards.
struct direction *pairing_by_acknowledgement(struct associations *table, struct direction *direction, uint32_t tsn);
