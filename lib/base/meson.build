base_needs = [dependency('threads'), dependency('yaml-0.1'), dependency('jansson'), dependency('libsystemd')]
base_sources = run_command(list_sources, check: true).stdout().split()
base_lib = static_library('base', base_sources, dependencies: base_needs, include_directories: lib_include)
base_dep = declare_dependency(link_with: base_lib, dependencies: base_needs, include_directories: lib_include)
