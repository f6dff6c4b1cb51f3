export { FileInput as Input, joinBatches, type Pass } from './file-input';
