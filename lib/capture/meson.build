capture_needs = [base_dep, dependency('libdpdk', include_type: 'system'), dependency('libpcap'), dependency('zlib')]
capture_sources = run_command(list_sources, check: true).stdout().split()
capture_lib = static_library('capture', capture_sources, dependencies: capture_needs, include_directories: lib_include)
capture_dep = declare_dependency(link_with: capture_lib, dependencies: capture_needs, include_directories: lib_include)
