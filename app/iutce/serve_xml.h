// The XML folder for an OSS. A record is owed a file from before its end is committed until the file is there, so
// neither a killed collector nor a full disk loses one, and no probe waits for one. One thread owns it.
#pragma once

#include "base/counters.h"
#include "store/store.h"

struct xml_folder;

// NULL on failure. The path must outlive it, and it any reading of the counters.
struct xml_folder *xml_folder_open(const char *path, struct counter_registry *counters, struct error *error);
// It takes NULL.
void xml_folder_close(struct xml_folder *folder);

void xml_folder_owe(struct xml_folder *folder, struct record_id id);
// Owes and saves the open records of a boot, which are about to be ended as lost.
bool xml_folder_owe_open(struct xml_folder *folder, struct store *store, uint64_t boot, struct error *error);
// Notes on disk what is owed. Call it before a commit.
void xml_folder_save(struct xml_folder *folder);
// Writes files for about `duration`, between commits. True if more could be written at once.
bool xml_folder_write(struct xml_folder *folder, struct store *store, uint64_t duration);
