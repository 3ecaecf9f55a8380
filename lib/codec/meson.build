asn1c = find_program('asn1c')
asn1c_runtime = import('fs').parent(import('fs').parent(asn1c.full_path())) / 'share/asn1c'
if not import('fs').is_dir(asn1c_runtime)
  asn1c_runtime = '/usr/share/asn1c'
endif

schema_files = []
foreach topic : ['framing', 'ies', 'identities', 'causes', 'connection', 'security', 'trace', 'measurements', 'bearers',
                 'bearer-parameters', 'relocation', 'relocation-bearers', 'location', 'network', 'mbms']
  schema_files += files('schema' / topic + '.asn')
endforeach
schema = custom_target('ranap-schema',
  input: schema_files,
  output: ['ranap_types.h', 'ranap_types.c'],
  command: [find_program('schema/compile.py'), asn1c, '@OUTPUT@', '@INPUT@'],
)

runtime_sources = []
foreach name : ['BIT_STRING', 'BOOLEAN', 'INTEGER', 'NULL', 'NativeEnumerated', 'NativeInteger', 'OBJECT_IDENTIFIER',
                'OCTET_STRING', 'asn_SET_OF', 'asn_codecs_prim', 'ber_decoder', 'ber_tlv_length', 'ber_tlv_tag',
                'constr_CHOICE', 'constr_SEQUENCE', 'constr_SEQUENCE_OF', 'constr_SET_OF', 'constr_TYPE', 'constraints',
                'der_encoder', 'per_decoder', 'per_encoder', 'per_opentype', 'per_support', 'xer_decoder', 'xer_encoder',
                'xer_support']
  runtime_sources += files(asn1c_runtime / name + '.c')
endforeach

codec_include = [lib_include, include_directories(asn1c_runtime, is_system: true)]

# Only start-up and XML output run this code, so it is compiled for a short build. It is hidden so that it cannot
# stand in for another copy of asn1c's runtime in a shared library.
descriptors_lib = static_library('descriptors', schema, runtime_sources,
  c_args: ['-w', '-O0', '-U_FORTIFY_SOURCE', '-fno-lto', '-fno-sanitize=all'],
  gnu_symbol_visibility: 'hidden',
  include_directories: codec_include,
)

codec_needs = [base_dep]
codec_sources = run_command(list_sources, check: true).stdout().split()
codec_lib = static_library('codec', codec_sources, schema[0],
  objects: descriptors_lib.extract_all_objects(recursive: false),
  dependencies: codec_needs,
  include_directories: codec_include,
)
codec_dep = declare_dependency(link_with: codec_lib, sources: schema[0], dependencies: codec_needs,
  include_directories: codec_include)
