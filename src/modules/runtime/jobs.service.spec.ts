import { Module } from '@nestjs/common';
import { SchedulerRegistry } from '@nestjs/schedule';
import { bootModule } from '#test/support/nest.js';
import { Jobs } from './jobs.service.js';

@Module({})
class EmptyModule {}

describe('Jobs', () => {
  let booted;
  let jobs;
  const statusOf = async () => (await booted.status()).jobs[0];

  beforeEach(async () => {
    booted = await bootModule(EmptyModule);
    jobs = booted.app.get(Jobs);
    jest.useFakeTimers({ now: 0 });
  });

  afterEach(() => jest.useRealTimers());

  it('registers a job under its name, and waits a period after the end of each run', async () => {
    const starts = [];
    const work = () => new Promise((resolve) => setTimeout(resolve, 30, starts.push(Date.now())));
    jobs.schedule('slow', { periodMs: 10, firstDelayMs: 5 }, work);
    expect(await statusOf()).toStrictEqual({ name: 'slow', periodMs: 10, running: false, runs: 0 });

    await jest.advanceTimersByTimeAsync(90);

    expect(starts).toStrictEqual([5, 45, 85]);
    expect(await statusOf()).toMatchObject({ running: true, runs: 2, lastRunAt: 45, lastDurationMs: 30 });
    expect(booted.app.get(SchedulerRegistry).getTimeouts()).toStrictEqual(['slow']);
  });

  it('reports a run that throws, and runs again', async () => {
    jobs.schedule('flaky', { periodMs: 10 }, jest.fn().mockRejectedValueOnce(new Error('no luck')));

    await jest.advanceTimersByTimeAsync(10);
    expect(await statusOf()).toMatchObject({ runs: 1, lastError: 'no luck' });
    expect(booted.logged).toStrictEqual([{ level: 'error', message: 'the job flaky failed: no luck' }]);

    await jest.advanceTimersByTimeAsync(10);
    expect(await statusOf()).toMatchObject({ runs: 2, lastError: undefined });
  });

  it('starts no run after the shutdown, even when one was under way', async () => {
    const work = jest.fn(() => new Promise((resolve) => setTimeout(resolve, 30)));
    jobs.schedule('slow', { periodMs: 10 }, work);
    await jest.advanceTimersByTimeAsync(15);

    await booted.app.close();
    await jest.advanceTimersByTimeAsync(1000);

    expect(work).toHaveBeenCalledTimes(1);
    expect(jest.getTimerCount()).toBe(0);
  });
});
