programs += {'iugen': {
  'sources': files(run_command(list_sources, check: true).stdout().split()),
  'dependencies': [synth_dep],
}}
