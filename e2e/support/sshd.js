// A throwaway sshd on loopback. It reads and writes none of the user's or the system's SSH files.
const {execFileSync, spawn} = require('node:child_process');
const {once} = require('node:events');
const fs = require('node:fs');

const {userInfo} = require('node:os');
const {dirname, join} = require('node:path');
const {freePort} = require('./fixtures');
const {findProgram} = require('./process');
const {node} = require('./project');

/** `ssh` is a client command for which each of `hosts` is this server, with the home folder `home(host)`. */
async function startSshd(hosts) {
  const dir = fs.mkdtempSync(join(process.env.E2E_ROOT, 'sshd-'));
  const file = name => join(dir, name);
  const write = (name, lines) => fs.writeFileSync(file(name), `${lines.join('\n')}\n`);
  for (const key of ['host-key', 'client-key'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', file(key)]);
  fs.copyFileSync(file('client-key.pub'), file('authorized_keys'));
  write('known_hosts', [`test-server ${fs.readFileSync(file('host-key.pub'), 'utf8')}`]);
  hosts.forEach(host => fs.mkdirSync(file(host)));

  const port = await freePort();
  write('sshd_config', [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${file('host-key')}`,
    `AuthorizedKeysFile ${file('authorized_keys')}`,
    `AllowUsers ${userInfo().username}`,
    'AuthenticationMethods publickey',
    'DisableForwarding yes',
    'PermitUserRC no',
    'PidFile none',
    // The keys lie under the temporary folder, which everyone can write to.
    'StrictModes no',
    // sshd ignores a HOME that the client sends, and starts each command in the user's real one.
    `SetEnv "HOME=${dir}" "PATH=${dirname(node)}:${process.env.PATH}"`,
    'AcceptEnv E2E_HOST',
    'ForceCommand HOME="$HOME/$E2E_HOST" && cd && eval "$SSH_ORIGINAL_COMMAND"',
  ]);
  write('ssh_config', [
    'HostName 127.0.0.1',
    `Port ${port}`,
    `IdentityFile ${file('client-key')}`,
    'IdentitiesOnly yes',
    'IdentityAgent none',
    'HostKeyAlias test-server',
    `UserKnownHostsFile ${file('known_hosts')}`,
    'GlobalKnownHostsFile /dev/null',
    'BatchMode yes',
    // The default exchange costs several times the CPU, and a run makes many connections.
    'KexAlgorithms curve25519-sha256',
    ...hosts.flatMap(host => [`Host ${host}`, `SetEnv E2E_HOST=${host}`]),
  ]);

  // As root, Debian's sshd needs this empty folder, which only starting its service would make.
  if (process.getuid() === 0 && process.platform === 'linux')
    fs.mkdirSync('/run/sshd', {recursive: true, mode: 0o755});
  const server = spawn(findProgram('sshd'), ['-D', '-e', '-f', file('sshd_config')], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const ended = once(server, 'exit');
  await new Promise((resolve, reject) => {
    let said = '';
    server.stderr.on('data', chunk => (said += chunk).includes('Server listening') && resolve());
    server.on('close', () => reject(new Error(`sshd did not start:\n${said}`)));
  });
  return {
    ssh: `ssh -F ${file('ssh_config')}`,
    home: file,
    stop() {
      server.kill();
      return ended;
    },
  };
}

module.exports = {startSshd};
