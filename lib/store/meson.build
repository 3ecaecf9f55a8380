store_needs = [record_dep, dependency('sqlite3'), dependency('libcurl'), dependency('zlib')]
store_sources = run_command(list_sources, check: true).stdout().split()
store_lib = static_library('store', store_sources, dependencies: store_needs, include_directories: lib_include)
store_dep = declare_dependency(link_with: store_lib, dependencies: store_needs, include_directories: lib_include)
