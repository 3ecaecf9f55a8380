web_needs = [store_dep, export_dep, dependency('libmicrohttpd', version: '>=0.9.74')]
web_static = files(
  '../../docs/schema/openapi.yaml',
  '../../docs/schema/record.schema.json',
  'static/api.js',
  'static/charts.js',
  'static/controls.css',
  'static/dom.js',
  'static/facts.js',
  'static/filters.js',
  'static/format.js',
  'static/icon.svg',
  'static/index.html',
  'static/indicators.js',
  'static/inspector.js',
  'static/ladder.css',
  'static/ladder.js',
  'static/main.js',
  'static/overview.css',
  'static/overview.js',
  'static/poll.js',
  'static/record.css',
  'static/record.js',
  'static/results.js',
  'static/route.js',
  'static/search.css',
  'static/search.js',
  'static/sign-in.js',
  'static/states.js',
  'static/tags.js',
  'static/theme.css',
)
web_assets = custom_target('web-assets', input: web_static, output: 'asset_table.c', capture: true,
  command: [find_program('embed.sh'), '@INPUT@'])
web_sources = run_command(list_sources, check: true).stdout().split()
web_lib = static_library('web', web_sources, web_assets, dependencies: web_needs, include_directories: lib_include)
web_dep = declare_dependency(link_with: web_lib, dependencies: web_needs, include_directories: lib_include)
