correlate_needs = [transport_dep, record_dep, dependency('libhs')]
correlate_sources = run_command(list_sources, check: true).stdout().split()
correlate_lib = static_library('correlate', correlate_sources, dependencies: correlate_needs, include_directories: lib_include,
  c_args: per_frame_args)
correlate_dep = declare_dependency(link_with: correlate_lib, dependencies: correlate_needs, include_directories: lib_include)
