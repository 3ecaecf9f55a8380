capture_needs = [base_dep, dependency('libdpdk', include_type: 'system'), dependency('libpcap'), dependency('zlib')]
capture_sources = run_command(list_sources, check: true).stdout().split()
# DPDK 22.11 still calls rte_eth_read_clock experimental.
capture_lib = static_library('capture', capture_sources, dependencies: capture_needs, include_directories: lib_include,
  c_args: '-DALLOW_EXPERIMENTAL_API')
capture_dep = declare_dependency(link_with: capture_lib, dependencies: capture_needs, include_directories: lib_include)
