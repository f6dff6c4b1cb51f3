#!/usr/bin/env bash
# A real S3 server on loopback, which keeps its objects in memory. It needs Debian's radosgw, ceph-mon and ceph-osd.
#   s3-server.sh COMMAND...   runs the command with the server's AWS_ variables; tests then share this one server
#   s3-server.sh              prints the variables, and serves until standard input ends
set -euo pipefail

for program in radosgw ceph-mon ceph-osd; do
  command -v $program >/dev/null || { echo "$program is missing: apt-get install radosgw ceph-mon ceph-osd" >&2 && exit 2; }
done

home=$(mktemp -d "${TMPDIR:-/tmp}/hashframe-s3-XXXXXX")
children=()
finish() {
  exec 2>/dev/null # Bash would tell of each child that it lost.
  kill -KILL "${children[@]}" || true
  wait
  rm -rf "$home"
}
trap finish EXIT
trap 'exit 130' INT TERM HUP

read -r monitor_port port < <(node -e '
  const bound = () => new Promise((done) => { const server = net.createServer().listen(0, "127.0.0.1", () => done(server)); });
  Promise.all([bound(), bound()]).then((servers) => {
    console.log(servers.map((server) => server.address().port).join(" "));
    process.exit();
  });')
access_key=loopback-key secret_key=loopback-secret
monitor=v2:127.0.0.1:$monitor_port
cluster=$(node -p 'crypto.randomUUID()')

settings=(
  # One machine that trusts itself, and leaves nothing outside its folder.
  "fsid=$cluster" "mon_host=$monitor" ms_bind_msgr1=false ms_mon_client_mode=crc keyring=/dev/null
  auth_{cluster,service,client}_required=none
  {run_dir,crash_dir}="$home" "mon_data=$home/monitor" "osd_data=$home/objects" "rgw_data=$home/gateway"
  {admin_socket,log_file}= log_to_stderr=true mon_cluster_log_to_file=false mon_data_avail_crit=0
  # A single copy of everything, and no waiting for peers that do not exist.
  osd_objectstore=memstore memstore_device_bytes=4G osd_crush_chooseleaf_type=0
  osd_pool_default_{size,pg_num}=1 osd_pool_default_pg_autoscale_mode=off paxos_{propose_interval,min_wait}=0.01
  "rgw_frontends=beast endpoint=127.0.0.1:$port tcp_nodelay=1" rgw_enable_apis=s3 rgw_thread_pool_size=24
  rgw_{run_sync_thread,enable_lc_threads}=false
)
printf '%s\n' '[global]' "${settings[@]}" '[osd]' {public,cluster}_addr=127.0.0.1 '[mon]' "public_addr=$monitor" >"$home/conf"
mkdir "$home"/{monitor,objects,gateway}

give_up() {
  tail -n 20 "$home/log" >&2
  echo "the S3 server did not start: $1 failed" >&2
  exit 1
}
once() { CEPH_CONF=$home/conf timeout 120 "$@" >>"$home/log" 2>&1 </dev/null || give_up "$1"; }
keep() {
  CEPH_CONF=$home/conf "$@" -f >>"$home/log" 2>&1 </dev/null &
  children+=($!)
}

once monmaptool "$home/map" --create --fsid "$cluster" --addv only "$monitor"
once ceph-mon --id only --mkfs --monmap "$home/map"
keep ceph-mon --id only
once ceph osd create
once ceph-osd --id 0 --mkfs
keep ceph-osd --id 0
once radosgw-admin user create --uid tests --display-name tests --access-key $access_key --secret-key $secret_key
keep radosgw
once bash -c "until : </dev/tcp/127.0.0.1/$port; do kill -0 ${children[-1]} || exit; sleep 0.05; done"

variables=(
  {TEST_S3_ENDPOINT,AWS_ENDPOINT_URL,AWS_ENDPOINT_URL_S3}="http://127.0.0.1:$port"
  "AWS_ACCESS_KEY_ID=$access_key" "AWS_SECRET_ACCESS_KEY=$secret_key" AWS_SESSION_TOKEN= AWS_REGION=us-east-1
  AWS_EC2_METADATA_DISABLED=true
)
if (($# > 0)); then
  env "${variables[@]}" "$@"
else
  echo "${variables[*]}"
  while read -r _; do :; done
fi
