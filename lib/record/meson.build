record_needs = [codec_dep, dependency('libprotobuf-c')]
record_sources = run_command(list_sources, check: true).stdout().split()
record_lib = static_library('record', record_sources, dependencies: record_needs, include_directories: lib_include)
record_dep = declare_dependency(link_with: record_lib, dependencies: record_needs, include_directories: lib_include)
