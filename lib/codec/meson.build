codec_needs = [base_dep]
codec_sources = run_command(list_sources, check: true).stdout().split()
codec_lib = static_library('codec', codec_sources, dependencies: codec_needs, include_directories: lib_include)
codec_dep = declare_dependency(link_with: codec_lib, dependencies: codec_needs, include_directories: lib_include)
