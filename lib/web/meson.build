web_needs = [store_dep, export_dep, dependency('libmicrohttpd')]
web_sources = run_command(list_sources, check: true).stdout().split()
web_lib = static_library('web', web_sources, dependencies: web_needs, include_directories: lib_include)
web_dep = declare_dependency(link_with: web_lib, dependencies: web_needs, include_directories: lib_include)
