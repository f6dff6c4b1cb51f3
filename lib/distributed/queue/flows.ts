// The first release submits a job as two BullMQ flows: one partitions the inputs, and its root adds the other. Workers
// go on serving those, so that they can be upgraded before their submitters.
import type * as Bull from 'bullmq';
import { upTo } from '../ahead';
import type { OpenJob } from '../job';
import { inputStep, partStep } from '../steps';
import { perform } from '../tasks';
import { type Link, taskOptions } from './link';

export async function performInFlow(link: Link, job: OpenJob, { name, data }: Bull.Job): Promise<void> {
  const { bull, connection, queue, onError } = link;
  const { run, index } = data as { run: string; index: number };
  const task = (own: string, place: number): Bull.FlowJob => ({
    name: own,
    queueName: queue.name,
    data: { job: job.description, run, index: place },
    opts: { ...taskOptions(`${run}-${own}-${place}`), failParentOnFailure: own !== 'manifest' },
  });
  if (name === 'partition') await inputStep(job, index);
  else if (name === 'process') await partStep(job, index);
  else if (name !== 'dispatch') await perform(job, name, undefined);
  else if (!(await queue.getJob(`${run}-manifest-0`))) {
    const flows = new bull.FlowProducer({ connection }).on('error', onError);
    await flows.add({ ...task('manifest', 0), children: upTo(job.parts).map((part) => task('process', part)) });
    await flows.close();
  }
}
