# One C file is one program: unit/NAME.c becomes unit-NAME, and likewise for tools/ and fuzz/.
# What several of them share is in support/.
kinds = {}
if get_option('tests')
  kinds += {
    'unit': {'needs': [dependency('cmocka')], 'link_args': []},
    'tools': {'needs': [dependency('usrsctp')], 'link_args': []},
  }
endif
if get_option('fuzz')
  kinds += {'fuzz': {'needs': [], 'link_args': ['-fsanitize=fuzzer']}}
endif
if kinds.keys().length() == 0
  subdir_done()
endif

support = static_library('support', run_command(list_sources, 'support', check: true).stdout().split(),
  dependencies: every_part)
foreach kind, how : kinds
  targets = []
  foreach source : run_command(list_sources, kind, check: true).stdout().split()
    targets += executable(source.replace('/', '-').substring(0, -2), source,
      dependencies: every_part + how['needs'], link_with: support, link_args: how['link_args'])
  endforeach
  if targets.length() > 0
    alias_target(kind + '-programs', targets)
  endif
endforeach
