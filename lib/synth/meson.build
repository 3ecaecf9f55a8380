synth_needs = [codec_dep, cc.find_library('m')]
synth_sources = run_command(list_sources, check: true).stdout().split()
synth_lib = static_library('synth', synth_sources, dependencies: synth_needs, include_directories: lib_include)
synth_dep = declare_dependency(link_with: synth_lib, dependencies: synth_needs, include_directories: lib_include)
