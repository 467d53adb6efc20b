# What is installed beside the programs.
source = meson.project_source_root()
docdir = get_option('datadir') / 'doc/pewter'

install_subdir(source / 'docs', strip_directory: true, install_dir: docdir)
install_subdir(source / 'config/examples', install_dir: docdir)

# Not in net-snmp's own folder, where our short forms would hide the published modules.
install_subdir(source / 'mibs', exclude_files: 'README.md',
               install_dir: get_option('datadir') / 'pewter')

man_pages = {
  'pewterd.8': ['pewterd.md', 'MPLS provider-edge router'],
  'pewter.conf.5': ['configuration.md', 'configuration of the pewter MPLS router'],
}
foreach name, page : man_pages
  custom_target(
    input: source / 'docs' / page[0], output: name, capture: true,
    command: [files('../scripts/man-page'), '@INPUT@', name, page[1],
              '--version', meson.project_version(), '--docs', get_option('prefix') / docdir],
    install: true, install_dir: get_option('mandir') / 'man' + name.split('.')[-1])
endforeach

foreach unit : ['pewter.service', 'pewter-bind.service']
  configure_file(
    input: unit + '.in', output: unit,
    configuration: {'bindir': get_option('prefix') / get_option('bindir')},
    install_dir: get_option('systemd_unit_dir'))
endforeach
install_data('sysusers.conf', rename: 'pewter.conf', install_dir: 'lib/sysusers.d')
