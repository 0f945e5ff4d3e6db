import { messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';

export const cannotListen =
  (port: number, flag = '--port') =>
  (error: NodeJS.ErrnoException): never => {
    const cause = error.code === 'EADDRINUSE' ? 'the port is already in use' : messageOf(error);
    throw new UserError(`cannot listen on 127.0.0.1:${port}: ${cause}; choose another with ${flag}`);
  };
