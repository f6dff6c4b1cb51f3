import { addon } from '../runtime/addon';
import { type Data, plain, treeOf } from './data';
import { STRING } from './dtype';

/** The cells of a nested column as JSON text. With `bare`, a cell that JSON carries as a string is just that string. */
export function jsonTextOf(data: Data, bare = false): Data {
  return plain(STRING, data.length, addon.printTree(treeOf(data), bare));
}
