// What the page reads of the API's replies, for the type checker. docs/schema/openapi.yaml has the whole of them.

type Counts = Record<string, number>;

interface Cause { code: number; name: string | null; protocol?: string | null }

interface Tags {
  id: string;
  probe: string | null;
  activation: string | null;
  end_reason: string | null;
  start: string | null;
  end: string | null;
  trace_reference: string | null;
  trsr: number | null;
  imsi: string | null;
  imei: string | null;
  imeisv: string | null;
  rnc: { plmn: string; id: number } | null;
  location: { plmn: string | null; lac: number | null; rac: number | null; sac: number | null } | null;
  target: { rnc?: number; lac?: number; ci?: number; enb?: string } | null;
  activity: string | null;
  outcome: string | null;
  rerouting: string | null;
  release_cause: Cause | null;
  nas_cause: Cause | null;
  imsi_inferred: boolean;
  anonymised: boolean;
  emergency: boolean;
  partial: boolean;
  tap_loss: boolean;
  delivery_loss: boolean;
  continues: string | null;
  omitted: number;
  message_count: number;
}

interface Page { records: Tags[]; next: string | null }

interface Endpoint { point_code: number | null; address: string | null }

interface Message {
  frame: number;
  time: string;
  domain: string | null;
  name: string | null;
  nas: string | null;
  malformed: string | null;
  source: Endpoint;
  destination: Endpoint;
  pdu: string;
}

interface Step {
  record: number;
  key: string;
  from: number;
  to: number;
  cause: string | null;
  nas_protocol: string | null;
  nas_cause: string | null;
  dialled: string | null;
  apn: string | null;
  rabs_failed: number;
  failure: boolean;
  message: Message;
}

interface Lane extends Endpoint { role: string | null; rnc_id: number | null }

interface Flow { records: Tags[]; steps: Step[]; lanes: Lane[]; trace_too_long: boolean }

interface TreeNode { name: string; value?: string; children?: TreeNode[] }

interface Decoded { tree: TreeNode | null; malformed: string | null }

interface IndicatorRow { rnc: string; domain: string | null; counts: Counts; messages: Counts; releases: Counts }

interface Probe {
  name: string;
  version: string;
  last_contact: string;
  readable: boolean;
  reads_files: boolean;
  totals: Counts;
  rates: Counts;
  trouble: Counts;
  indicators: IndicatorRow[];
}

interface Overview {
  time: string;
  trouble: Counts;
  probes: Probe[];
  history: { start: string; step_seconds: number; series: Record<string, number[]> };
  normal_causes: string[];
}
