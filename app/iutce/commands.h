// The commands of iutce. Each gets its own name as argv[0], answers --help itself, and returns the exit status.
// main has set a private umask and prepared the codec, and afterwards checks that standard output was written.
#pragma once

int serve_command(int argc, char **argv);
int list_command(int argc, char **argv);
int show_command(int argc, char **argv);
int export_command(int argc, char **argv);
int erase_command(int argc, char **argv);
int copy_command(int argc, char **argv);
int tail_command(int argc, char **argv);
int decode_command(int argc, char **argv);
int keygen_command(int argc, char **argv);
