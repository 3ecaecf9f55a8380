programs += {'iutce': {
  'sources': files(run_command(list_sources, check: true).stdout().split()),
  'dependencies': [delivery_dep, store_dep, export_dep, web_dep],
}}
