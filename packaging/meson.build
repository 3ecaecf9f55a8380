# What `meson install` puts beside the programs.
prefix = get_option('prefix')
sysconfdir = prefix / get_option('sysconfdir')
paths = {'bindir': prefix / get_option('bindir'), 'sysconfdir': sysconfdir}
doc_folder = get_option('datadir') / 'doc/iuprobe'

foreach name, program : executables
  custom_target(name + '.1', output: name + '.1', command: [find_program('man-page'), program, '@OUTPUT@'],
    install: true, install_dir: get_option('mandir') / 'man1')
  install_data('completion.bash', rename: name, install_dir: get_option('datadir') / 'bash-completion/completions')
endforeach

foreach name, settings : {'iuprobe': 'service.yaml', 'iutce': 'iutce.yaml'}
  service = paths + {'name': name}
  configure_file(input: 'systemd' / name + '.service.in', output: name + '.service', configuration: service,
    install_dir: 'lib/systemd/system')
  foreach kind : ['sysusers', 'tmpfiles']
    written = configure_file(input: 'systemd' / kind + '.in', output: name + '.' + kind, configuration: service)
    install_data(written, rename: name + '.conf', install_dir: 'lib' / kind + '.d')
  endforeach
  meson.add_install_script('install-config', files('../config' / settings), sysconfdir / name / name + '.yaml')
endforeach

foreach folder : ['docs', 'config', 'examples']
  install_subdir('..' / folder, install_dir: doc_folder, exclude_directories: ['__pycache__'])
endforeach
