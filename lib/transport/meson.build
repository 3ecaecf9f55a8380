transport_needs = [base_dep]
transport_sources = run_command(list_sources, check: true).stdout().split()
transport_lib = static_library('transport', transport_sources, dependencies: transport_needs, include_directories: lib_include,
  c_args: per_frame_args)
transport_dep = declare_dependency(link_with: transport_lib, dependencies: transport_needs, include_directories: lib_include)
