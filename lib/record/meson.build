wire_schema = custom_target('wire-schema', input: 'wire.proto', output: ['wire.pb-c.c', 'wire.pb-c.h'],
  command: [find_program('protoc-c'), '--proto_path=@CURRENT_SOURCE_DIR@', '--c_out=@OUTDIR@', '@INPUT@'])
record_needs = [codec_dep, dependency('libprotobuf-c')]
record_sources = run_command(list_sources, check: true).stdout().split()
record_lib = static_library('record', record_sources, wire_schema, dependencies: record_needs,
  include_directories: lib_include)
record_dep = declare_dependency(link_with: record_lib, dependencies: record_needs, include_directories: lib_include)
