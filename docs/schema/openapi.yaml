openapi: 3.1.0
info:
  title: iutce
  version: "1"
  description: >
    The HTTP API of the Trace Collection Entity. Within version 1, members and routes may be added, and none changes
    its meaning. No request has a body, and no argument may be given twice. Times are UTC.
security:
  - token: []
  - {}
paths:
  /api/v1/records:
    get:
      summary: Search the records, newest first
      parameters:
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/imsi"
        - $ref: "#/components/parameters/imei"
        - $ref: "#/components/parameters/reference"
        - $ref: "#/components/parameters/trsr"
        - $ref: "#/components/parameters/rnc"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - $ref: "#/components/parameters/activity"
        - $ref: "#/components/parameters/outcome"
        - $ref: "#/components/parameters/open"
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 50}, example: 10}
        - {name: after, in: query, description: The `next` of the page before, schema: {type: string}}
      responses:
        "200":
          description: One page
          content: {application/json: {schema: {$ref: "#/components/schemas/Page"}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/export:
    get:
      summary: Download all that a search finds, oldest first; 422 beyond 10,000 records or 32 MiB
      parameters:
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/q"
        - $ref: "#/components/parameters/imsi"
        - $ref: "#/components/parameters/imei"
        - $ref: "#/components/parameters/reference"
        - $ref: "#/components/parameters/trsr"
        - $ref: "#/components/parameters/rnc"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - $ref: "#/components/parameters/activity"
        - $ref: "#/components/parameters/outcome"
        - $ref: "#/components/parameters/open"
      responses:
        "200": {$ref: "#/components/responses/File"}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/records/{id}:
    get:
      summary: One record, with its messages
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200":
          description: What `iuprobe --json` prints
          content: {application/json: {schema: {$ref: record.schema.json}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/records/{id}/flow:
    get:
      summary: The ladder of a record or of its total trace
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/scope"
      responses:
        "200":
          description: Each message once, in order
          content: {application/json: {schema: {$ref: "#/components/schemas/Flow"}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/records/{id}/message:
    get:
      summary: One message, decoded
      parameters:
        - $ref: "#/components/parameters/id"
        - {name: key, in: query, required: true, description: That of a step of this record, schema: {type: string}}
      responses:
        "200":
          description: The tree, or why there is none
          content:
            application/json:
              schema:
                required: [tree, malformed]
                properties:
                  tree: {oneOf: [{$ref: "#/components/schemas/Node"}, {type: "null"}]}
                  malformed: {type: [string, "null"]}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/records/{id}/export:
    get:
      summary: Download a record or its total trace
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/scope"
      responses:
        "200": {$ref: "#/components/responses/File"}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/overview:
    get:
      summary: The probes, their indicators, and up to an hour of history
      responses:
        "200":
          description: As of each probe's latest status
          content: {application/json: {schema: {$ref: "#/components/schemas/Overview"}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/session:
    get:
      summary: The collector's version, and whether it has a token
      responses:
        "200":
          description: The caller is let in
          content:
            application/json:
              schema:
                required: [version, token_required]
                properties: {version: {type: string}, token_required: {type: boolean}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Trade the token for a cookie that stands for it for 12 hours
      responses:
        "204": {description: The cookie is set}
        default: {$ref: "#/components/responses/Error"}
    delete:
      summary: End the cookie's session
      responses:
        "204": {description: The cookie is void}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/openapi.yaml:
    get:
      summary: This description
      responses:
        "200": {description: OpenAPI, content: {application/yaml: {}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/record.schema.json:
    get:
      summary: The schema of a record
      responses:
        "200": {description: JSON Schema, content: {application/json: {}}}
        default: {$ref: "#/components/responses/Error"}
  /metrics:
    get:
      summary: The collector's counters, and each probe's main figures and indicators
      responses:
        "200": {description: Prometheus's text format, content: {text/plain: {}}}
        default: {$ref: "#/components/responses/Error"}
  /healthz:
    get:
      summary: Whether the collector answers
      security: []
      responses:
        "200":
          description: It does
          content: {application/json: {schema: {required: [status], properties: {status: {const: ok}}}}}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Required if the collector has a token file}
  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}, example: 0123456789ab-17}
    format:
      name: format
      in: query
      required: true
      description: "`json` is JSON Lines; `xml` is one TS 32.423 document"
      schema: {enum: [pcapng, xml, json, csv]}
      example: pcapng
    scope:
      name: scope
      in: query
      description: "`trace` adds the records of the same trace at other RNCs, and those linked by relocation"
      schema: {enum: [record, trace], default: record}
      example: trace
    q:
      name: q
      in: query
      description: An IMSI, IMEI(SV) or Trace Reference, or the start of one
      schema: {type: string}
      example: "00101"
    imsi: {name: imsi, in: query, description: "With a closing *, a prefix", schema: {type: string}, example: 00101*}
    imei: {name: imei, in: query, description: "With a closing *, a prefix", schema: {type: string}, example: 0044*}
    reference: {name: reference, in: query, description: In hex, schema: {type: string}, example: 0a0b0c}
    trsr: {name: trsr, in: query, schema: {type: integer, minimum: 0, maximum: 65535}, example: 7}
    rnc: {name: rnc, in: query, description: "The RNC-ID, alone or after its PLMN", schema: {type: string}, example: 001-01/17}
    since: {name: since, in: query, description: An ISO 8601 time or an age, schema: {type: string}, example: 15m}
    until: {name: until, in: query, description: As since, schema: {type: string}, example: "2026-01-31T14:05:00Z"}
    activity:
      name: activity
      in: query
      schema: {enum: [call, sms, data, supplementary-service, attach, location-update, detach]}
      example: call
    outcome: {name: outcome, in: query, schema: {enum: [ok, failed]}, example: failed}
    open: {name: open, in: query, description: Only records that have not ended, schema: {const: "true"}, example: "true"}
  responses:
    Error:
      description: >
        400 a wrong argument; 401 no token; 403 a foreign Host, or a request made by another site; 404 no such record;
        405 a wrong method; 413 a body; 422 too much for one download; 431 a request over 16 KiB; 503 the store or the
        audit log is not available, or too many downloads are under way
      content: {application/json: {schema: {required: [error], properties: {error: {type: string}}}}}
    File:
      description: An attachment
      content: {application/x-pcapng: {}, application/xml: {}, application/jsonl: {}, text/csv: {}}
  schemas:
    Counts: {type: object, additionalProperties: {type: number, minimum: 0}}
    Page:
      required: [records, next]
      properties:
        records: {type: array, items: {$ref: "record.schema.json#/$defs/tags"}}
        next: {type: [string, "null"]}
    Flow:
      required: [records, steps, lanes, trace_too_long]
      properties:
        records: {type: array, items: {$ref: "record.schema.json#/$defs/tags"}}
        steps: {type: array, items: {$ref: "#/components/schemas/Step"}}
        lanes: {type: array, items: {$ref: "#/components/schemas/Lane"}}
        trace_too_long:
          type: boolean
          description: The total trace has over 100 records or 5,000 messages, so only the record itself is given
    Step:
      required: [record, key, from, to, cause, nas_protocol, nas_cause, dialled, apn, rabs_failed, failure, message]
      properties:
        record: {type: integer, description: A position in `records`}
        key: {type: string, description: Names the message within its record}
        from: {type: integer, description: A position in `lanes`}
        to: {type: integer}
        cause: {type: [string, "null"]}
        nas_protocol: {type: [string, "null"]}
        nas_cause: {type: [string, "null"]}
        dialled: {type: [string, "null"]}
        apn: {type: [string, "null"]}
        rabs_failed: {type: integer}
        failure: {type: boolean}
        message: {$ref: "record.schema.json#/$defs/message"}
    Lane:
      required: [role, rnc_id, point_code, address]
      properties:
        role: {enum: [RNC, MSC, SGSN, CN, null]}
        rnc_id: {type: [integer, "null"]}
        point_code: {type: [integer, "null"]}
        address: {type: [string, "null"]}
    Node:
      type: object
      required: [name]
      properties:
        name: {type: string}
        value: {type: string}
        children: {type: array, items: {$ref: "#/components/schemas/Node"}}
    Overview:
      required: [time, collector, trouble, probes, history, normal_causes]
      properties:
        time: {type: string, format: date-time}
        collector: {$ref: "#/components/schemas/Counts", description: Its counters}
        trouble: {$ref: "#/components/schemas/Counts", description: Those that show something lost or wrong}
        probes: {type: array, items: {$ref: "#/components/schemas/Probe"}}
        history:
          description: What all probes counted in each step of time
          required: [start, step_seconds, series]
          properties:
            start: {type: string, format: date-time}
            step_seconds: {type: integer}
            series: {type: object, additionalProperties: {type: array, items: {type: number}}}
        normal_causes: {type: array, items: {type: string}, description: The release causes that are no failure}
    Probe:
      required: [name, version, last_contact, readable, reads_files, totals, rates, counters, trouble, indicators]
      properties:
        name: {type: string}
        version: {type: string}
        last_contact: {type: string, format: date-time}
        readable: {type: boolean, description: Whether its latest status was understood}
        reads_files: {type: boolean, description: "It reads files or a pipe, and so is expected to end"}
        totals: {$ref: "#/components/schemas/Counts", description: "frames, messages, drops, tap_loss, spool_bytes"}
        rates: {$ref: "#/components/schemas/Counts", description: "The first four of the totals, a second"}
        counters: {$ref: "#/components/schemas/Counts"}
        trouble: {$ref: "#/components/schemas/Counts", description: The counters that show something lost or wrong}
        indicators:
          type: array
          items:
            required: [rnc, domain, counts, messages, releases]
            properties:
              rnc: {type: string}
              domain: {enum: [cs, ps, null]}
              counts: {$ref: "#/components/schemas/Counts"}
              messages: {$ref: "#/components/schemas/Counts", description: By procedure}
              releases: {$ref: "#/components/schemas/Counts", description: By cause}
