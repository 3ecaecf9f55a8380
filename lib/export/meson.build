export_needs = [record_dep]
export_sources = run_command(list_sources, check: true).stdout().split()
export_lib = static_library('export', export_sources, dependencies: export_needs, include_directories: lib_include)
export_dep = declare_dependency(link_with: export_lib, dependencies: export_needs, include_directories: lib_include)
