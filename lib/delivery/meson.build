delivery_needs = [record_dep, dependency('libzmq'), dependency('zlib')]
delivery_sources = run_command(list_sources, check: true).stdout().split()
delivery_lib = static_library('delivery', delivery_sources, dependencies: delivery_needs, include_directories: lib_include)
delivery_dep = declare_dependency(link_with: delivery_lib, dependencies: delivery_needs, include_directories: lib_include)
