pipeline_needs = [capture_dep, correlate_dep]
pipeline_sources = run_command(list_sources, check: true).stdout().split()
pipeline_lib = static_library('pipeline', pipeline_sources, dependencies: pipeline_needs, include_directories: lib_include,
  c_args: per_frame_args)
pipeline_dep = declare_dependency(link_with: pipeline_lib, dependencies: pipeline_needs, include_directories: lib_include)
