programs += {'iuprobe': {
  'sources': files(run_command(list_sources, check: true).stdout().split()),
  'dependencies': [pipeline_dep, delivery_dep, web_dep],
}}
