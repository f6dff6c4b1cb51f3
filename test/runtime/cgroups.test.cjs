const fs = require('node:fs');
const path = require('node:path');
const { cgroupCores, cgroupMemory } = require('../../dist/runtime/cgroups');
const { scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();

function limitsOf(files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(folder.path(name)), { recursive: true });
    folder.write(name, `${content}\n`);
  }
  return [cgroupMemory(folder.root), cgroupCores(folder.root)];
}

test('version 2 gives the tightest limit on the way up', () => {
  expect(
    limitsOf({
      'proc/self/cgroup': '0::/pods/a:b/task',
      'proc/self/mountinfo':
        '1 0 8:1 / / rw - ext4 /dev/sda1 rw\n9 1 0:2 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw',
      'sys/fs/cgroup/pods/memory.max': 9000,
      'sys/fs/cgroup/pods/cpu.max': '150000 100000',
      'sys/fs/cgroup/pods/a:b/memory.max': 5000,
      'sys/fs/cgroup/pods/a:b/task/memory.max': 'max',
      'sys/fs/cgroup/pods/a:b/task/cpu.max': 'max 100000',
      'sys/fs/cgroup/pods/other/memory.max': 10,
    }),
  ).toEqual([5000, 1.5]);
});

test('version 1 is found where it is mounted, also from a group below the top', () => {
  expect(
    limitsOf({
      'proc/self/cgroup': '5:cpu,cpuacct:/docker/x/job\n4:memory:/docker/x/job\n0::/',
      'proc/self/mountinfo': [
        '9 1 0:2 /docker/x /my\\040groups/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct',
        '10 1 0:3 /docker/x /my\\040groups/memory rw - cgroup cgroup rw,memory',
      ].join('\n'),
      'my groups/memory/memory.limit_in_bytes': 7000,
      'my groups/memory/job/memory.limit_in_bytes': '9223372036854771712',
      'my groups/cpu,cpuacct/cpu.cfs_quota_us': -1,
      'my groups/cpu,cpuacct/cpu.cfs_period_us': 100000,
      'my groups/cpu,cpuacct/job/cpu.cfs_quota_us': 50000,
      'my groups/cpu,cpuacct/job/cpu.cfs_period_us': 100000,
    }),
  ).toEqual([7000, 0.5]);
});

test('without /proc the usual folder is read, and without that there is no limit', () => {
  expect(limitsOf({})).toEqual([Infinity, Infinity]);
  expect(limitsOf({ 'sys/fs/cgroup/memory.max': 4000 })).toEqual([4000, Infinity]);
});
