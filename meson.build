project('iuprobe', 'c',
  version: '0.1.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.0',
  default_options: ['c_std=gnu17', 'warning_level=2', 'werror=true', 'buildtype=release', 'b_staticpic=false'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE', '-DIUPROBE_VERSION="@0@"'.format(meson.project_version()),
  '-Wshadow', '-Wmissing-prototypes', '-Wstrict-prototypes', '-Wvla', '-Wformat=2', '-Wno-format-nonliteral',
  '-Wno-missing-field-initializers', cc.get_supported_arguments('-Wno-format-truncation'),
  language: 'c',
)
if get_option('fuzz')
  add_project_arguments('-fsanitize=fuzzer-no-link', '-fno-sanitize-recover=all', language: 'c')
endif

# Link-time optimisation pays only on the path of each frame, and would slow every other link.
per_frame_args = cc.get_id() == 'gcc' and get_option('b_sanitize') == 'none' ? ['-flto=auto'] : []

# Prints the C files of the calling folder, so that adding a file needs no change here.
list_sources = find_program('scripts/list-sources')
lib_include = include_directories('lib')

foreach part : ['base', 'capture', 'transport', 'codec', 'record', 'correlate', 'pipeline', 'delivery', 'store',
                'export', 'web', 'synth']
  subdir('lib' / part)
endforeach

# Each program's folder adds its sources and dependencies here; the programs land at the top of the build folder.
programs = {}
subdir('app/iuprobe')
subdir('app/iutce')
subdir('app/iugen')
executables = {}
foreach name, program : programs
  executables += {name: executable(name, program['sources'], dependencies: program['dependencies'], install: true)}
endforeach

every_part = [base_dep, capture_dep, transport_dep, codec_dep, record_dep, correlate_dep, pipeline_dep, delivery_dep,
              store_dep, export_dep, web_dep, synth_dep]
subdir('tests')
if get_option('bench')
  subdir('bench')
endif
subdir('packaging')
